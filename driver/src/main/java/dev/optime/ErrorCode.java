package dev.optime;

/**
 * Why a call failed. The numbers are those of the wire protocol, and are permanent. Later releases
 * may add codes, so a {@code switch} over them needs a default.
 */
public enum ErrorCode {
  /** A fault in the server, or a code that is newer than this driver. */
  INTERNAL(1),
  /** One side sent bytes that the protocol does not allow. */
  PROTOCOL(2),
  /** The client and the server have no protocol version in common. */
  UNSUPPORTED_VERSION(3),
  /** The database does not exist, or has been dropped. */
  NO_SUCH_DATABASE(4),
  /** A name, a URL or another argument is not valid. */
  INVALID_ARGUMENT(5),
  /** The call makes no sense now, such as a commit with no open transaction. */
  INVALID_STATE(6),
  /** The transaction was cancelled, or its thread was interrupted. It did not commit. */
  CANCELLED(7),
  /** The server's disk failed. */
  STORAGE(8),
  /** The table to drop does not exist. */
  NO_SUCH_TABLE(9),
  /** The database or table to create exists. */
  ALREADY_EXISTS(10),
  /** The savepoint was released, was undone by a rollback, or is another transaction's. */
  NO_SUCH_SAVEPOINT(11),
  /** No user has that name. */
  NO_SUCH_USER(12),
  /** No open transaction has that id. */
  NO_SUCH_TRANSACTION(13),

  /** Another transaction got in the way. Safe to retry. */
  CONFLICT(20),
  /** The transaction was chosen to break a cycle of waits. Safe to retry. */
  DEADLOCK(21),
  /** The transaction waited for a lock, or held one, past the database's limit. Safe to retry. */
  LOCK_TIMEOUT(22),

  /** The table was created with other codecs. */
  CODEC_MISMATCH(30),
  /** A read-only transaction tried to write. */
  READ_ONLY(31),
  /** An {@code add} would have left a value below its floor. */
  BELOW_FLOOR(32),
  /** An {@code add} would have overflowed 64 bits. */
  OVERFLOW(33),

  /** A frame is longer than the server accepts. */
  FRAME_TOO_LARGE(40),
  /** A key is longer than the server accepts. */
  KEY_TOO_LARGE(41),
  /** A value is longer than the server accepts. */
  VALUE_TOO_LARGE(42),
  /** A transaction wrote more, or one request read more, than the server allows. */
  TRANSACTION_TOO_LARGE(43),
  /** The server aborted a transaction that was idle for too long. */
  IDLE_TIMEOUT(44),
  /** A socket has as many streams as the server allows. */
  TOO_MANY_STREAMS(45),
  /** A socket has as many table handles as the server allows. */
  TOO_MANY_TABLES(46),
  /** Too many requests are queued on one socket. */
  OVERLOADED(47),
  /** The server ran out of memory for the old versions that this transaction kept alive. */
  TRANSACTION_TOO_OLD(48),
  /** What all open transactions have read and written together is more than the server allows. */
  WORKSPACES_FULL(49),
  /** A child would be nested deeper than the server allows. */
  NESTING_TOO_DEEP(50),
  /** A transaction has more open descendants than the server allows. */
  TOO_MANY_CHILDREN(51),
  /** A transaction has more savepoints than the server allows. */
  TOO_MANY_SAVEPOINTS(52),
  /** The server has as many sockets as it allows. */
  TOO_MANY_SOCKETS(53),
  /** The server has as many databases as it allows. */
  TOO_MANY_DATABASES(54),
  /** A memory-only server holds as much data as it may. */
  DATA_FULL(55),
  /** The partly received frames of all sockets take as much memory as they may. */
  BUFFERS_FULL(56),

  /** Another transaction is prepared under the same id. */
  ALREADY_PREPARED(60),
  /** No transaction is prepared under that id. */
  NOT_PREPARED(61),

  /** The user or the password is wrong, or the server needs a login and none was given. */
  LOGIN_FAILED(70),
  /** The user lacks the right to do this. */
  PERMISSION_DENIED(71),
  /** TLS is needed and was not used, or could not be set up. */
  TLS(72),

  /** No member of the cluster is its leader, as when a majority is down. Nothing was committed. */
  NO_LEADER(80),

  /** No server could be reached, or the socket died. The transaction did not commit. */
  CONNECTION_LOST(100),
  /** The call did not end within the timeout. The transaction did not commit. */
  TIMEOUT(101),
  /** The server stayed away past the timeout, so the commit may or may not have happened. */
  OUTCOME_UNKNOWN(102);

  private final int number;

  ErrorCode(int number) {
    this.number = number;
  }

  /** Returns this code's permanent number. */
  public int number() {
    return number;
  }
}
