package dev.optime.engine.log;

import java.io.IOException;

/** Takes over the log's durable records, in order, so that the log can forget them. */
public interface Follower {
  /** Returns the position of the last record that it has taken, in this run or an earlier one. */
  long position();

  /** Takes the next record. The array is only lent. */
  void accept(byte[] bytes, int offset, int length) throws IOException;

  /** Makes all that it has taken survive a crash. */
  void checkpoint() throws IOException;
}
