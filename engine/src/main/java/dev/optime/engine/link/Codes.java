package dev.optime.engine.link;

/** The opcodes of links, from the ranges that the public protocol leaves to them. */
final class Codes {
  static final int JOIN = 0x60;
  static final int CALL = 0x61;
  static final int OPEN = 0x62;
  static final int SPREAD = 0x63;
  static final int TRIM = 0x64;
  static final int DROP = 0x65;
  static final int CHECK = 0x66;
  static final int TRY_CHILD = 0x67;
  static final int FINISH = 0x68;
  static final int PROMISE = 0x69;
  static final int DECIDE = 0x6A;

  static final int SYNC = 0x70;
  static final int DEFINE = 0x71;
  static final int FREEZE = 0x72;
  static final int THAW = 0x73;
  static final int APPLY = 0x74;
  static final int ASK = 0x75;
  static final int WAITS = 0x76;
  static final int MIRROR = 0x77;
  static final int EPOCHS = 0x78;

  static final int ADMITTED = 0xE0;
  static final int ANSWER = 0xE1;
  static final int ABORTED = 0xE2;
  static final int DECIDED = 0xE3;
  static final int WAITING = 0xE4;

  private Codes() {}
}
