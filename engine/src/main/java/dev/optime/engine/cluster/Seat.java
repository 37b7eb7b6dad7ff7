package dev.optime.engine.cluster;

import dev.optime.engine.store.Storage;
import java.io.IOException;

/** Where the engine of one shard runs while this member leads it. The server provides it. */
public interface Seat {
  /** Builds an engine on storage whose store has caught up with its log, and serves it. */
  void begin(Storage storage) throws IOException;

  /** The log has made progress. Any thread. */
  void progressed();

  /** Makes sure that no client is told anything more. Any thread; it must not block. */
  void halt();

  /**
   * Drops the engine, if there is one. Unless it was halted, decided commits are answered first.
   */
  void end();
}
