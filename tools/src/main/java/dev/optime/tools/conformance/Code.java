package dev.optime.tools.conformance;

import java.util.Arrays;

/** The errors of section 9 that a server may send. */
enum Code {
  INTERNAL(1),
  PROTOCOL(2),
  UNSUPPORTED_VERSION(3),
  NO_SUCH_DATABASE(4),
  INVALID_ARGUMENT(5),
  INVALID_STATE(6),
  CANCELLED(7),
  STORAGE(8),
  NO_SUCH_TABLE(9),
  ALREADY_EXISTS(10),
  NO_SUCH_SAVEPOINT(11),
  NO_SUCH_USER(12),
  NO_SUCH_TRANSACTION(13),
  CONFLICT(20),
  DEADLOCK(21),
  LOCK_TIMEOUT(22),
  CODEC_MISMATCH(30),
  READ_ONLY(31),
  BELOW_FLOOR(32),
  OVERFLOW(33),
  FRAME_TOO_LARGE(40),
  KEY_TOO_LARGE(41),
  VALUE_TOO_LARGE(42),
  TRANSACTION_TOO_LARGE(43),
  IDLE_TIMEOUT(44),
  TOO_MANY_STREAMS(45),
  TOO_MANY_TABLES(46),
  OVERLOADED(47),
  TRANSACTION_TOO_OLD(48),
  WORKSPACES_FULL(49),
  NESTING_TOO_DEEP(50),
  TOO_MANY_CHILDREN(51),
  TOO_MANY_SAVEPOINTS(52),
  TOO_MANY_SOCKETS(53),
  TOO_MANY_DATABASES(54),
  DATA_FULL(55),
  BUFFERS_FULL(56),
  ALREADY_PREPARED(60),
  NOT_PREPARED(61),
  LOGIN_FAILED(70),
  PERMISSION_DENIED(71),
  TLS(72);

  final long number;

  Code(long number) {
    this.number = number;
  }

  static String nameOf(long number) {
    return Arrays.stream(values())
        .filter(code -> code.number == number)
        .map(Code::name)
        .findFirst()
        .orElse(Long.toString(number));
  }

  /** Returns whether the error asks the client to run its transaction again. */
  static boolean isConflict(long number) {
    return number >= 20 && number <= 29;
  }
}
