package dev.optime.wire;

/** The first byte of each kind of frame. The numbers are permanent; replies have the top bit. */
final class Opcode {
  static final int HELLO = 0x01;
  static final int PING = 0x02;
  static final int BIND = 0x03;
  static final int GOODBYE = 0x04;

  static final int BEGIN = 0x10;
  static final int READ = 0x11;
  static final int SCAN = 0x12;
  static final int WRITE = 0x13;
  static final int DELETE = 0x14;
  static final int ADD = 0x15;
  static final int FLUSH = 0x16;
  static final int COMMIT = 0x17;
  static final int ABORT = 0x18;
  static final int CANCEL = 0x19;
  static final int RESOLVE = 0x1A;
  static final int LOCK = 0x1B;

  static final int CREATE_DATABASE = 0x20;
  static final int LIST_DATABASES = 0x21;
  static final int DROP_DATABASE = 0x22;
  static final int CHANGE_SCHEME = 0x23;
  static final int CREATE_TABLE = 0x24;
  static final int LIST_TABLES = 0x25;
  static final int DROP_TABLE = 0x26;

  static final int PREPARE = 0x30;
  static final int DECIDE = 0x31;
  static final int LIST_PREPARED = 0x32;
  static final int SAVEPOINT = 0x40;
  static final int ROLLBACK = 0x41;
  static final int RELEASE = 0x42;
  static final int NEST = 0x43;
  static final int SELECT = 0x44;
  static final int COMMIT_CHILD = 0x45;
  static final int ABORT_CHILD = 0x46;

  static final int COMMAND = 0x50;
  static final int BACKUP = 0x51;

  static final int OK = 0x80;
  static final int ERROR = 0x81;
  static final int WELCOME = 0x82;
  static final int VALUES = 0x83;
  static final int ROWS = 0x84;
  static final int OUTCOME = 0x85;
  static final int DATABASES = 0x86;
  static final int TABLES = 0x87;
  static final int REPORT = 0x88;
  static final int REDIRECT = 0x89;
  static final int PREPARED = 0xB0;
  static final int CHILD_ERROR = 0xC0;

  private Opcode() {}

  static WireException unknown(int opcode) {
    return new WireException("unknown opcode 0x" + Integer.toHexString(opcode));
  }
}
