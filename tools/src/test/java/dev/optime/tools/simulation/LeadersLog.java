package dev.optime.tools.simulation;

import dev.optime.engine.log.Log;

/** A log that others can take over. Its barrier is an empty record, as that of a Raft log is. */
record LeadersLog(Log local) implements Log {
  @Override
  public long barrier() {
    return local.append(new byte[0], 0);
  }

  @Override
  public long append(byte[] record, int length) {
    return local.append(record, length);
  }

  @Override
  public void flush() {
    local.flush();
  }

  @Override
  public long appendedPosition() {
    return local.appendedPosition();
  }

  @Override
  public long durablePosition() {
    return local.durablePosition();
  }

  @Override
  public boolean congested() {
    return local.congested();
  }
}
