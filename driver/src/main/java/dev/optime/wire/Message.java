package dev.optime.wire;

/** What a frame carries. Arrays inside a message are shared and never changed. */
public sealed interface Message permits Request, Reply {
  /** Returns the byte that names this kind of message. */
  int opcode();

  /** Writes what follows the stream number. */
  default void writeBody(WireWriter out) {}
}
