package dev.optime;

import java.util.List;

/**
 * Manages a server's databases, and the tables and prepared transactions of its client's own
 * database. It is thread-safe.
 *
 * <p>Each call blocks, belongs to no transaction, and returns once its result is on disk. A change
 * that times out, is interrupted or loses its socket throws {@link OutcomeUnknownException}; a
 * listing then shows what became of it.
 */
public interface Admin {
  /**
   * A database.
   *
   * @param name its name
   * @param scheme its scheme, with any options that it was given
   */
  record DatabaseInfo(String name, String scheme) {}

  /**
   * A table.
   *
   * @param name its name
   * @param keyCodec the name of its keys' codec
   * @param valueCodec the name of its values' codec
   */
  record TableInfo(String name, String keyCodec, String valueCodec) {}

  /**
   * A transaction that has been prepared, and not yet decided.
   *
   * @param id what {@link Connection#prepare} was given
   */
  record PreparedInfo(String id) {}

  /** Creates a database with the default scheme, or fails with {@link ErrorCode#ALREADY_EXISTS}. */
  void createDatabase(String name);

  /**
   * Creates a database with a scheme such as {@code backward} or {@code locking:wait-limit=500}.
   */
  void createDatabase(String name, String scheme);

  /** Returns the databases, in order of name. */
  List<DatabaseInfo> databases();

  /**
   * Drops a database other than {@code main}, with all its data. Its open transactions, and later
   * ones on the same sockets, fail with {@link ErrorCode#NO_SUCH_DATABASE}.
   */
  void dropDatabase(String name);

  /**
   * Changes the scheme of a database that may be in use. New transactions wait meanwhile. Open
   * read-write ones get about a second to end, and then lose a conflict. Snapshots go on.
   */
  void changeScheme(String database, String scheme);

  /**
   * Creates an empty table, which fixes its codecs as a first write would, or fails with {@link
   * ErrorCode#ALREADY_EXISTS}.
   */
  void createTable(Table<?, ?> table);

  /** Returns the tables that have been created or written, in order of name. */
  List<TableInfo> tables();

  /**
   * Drops a table once the read-write transactions that use it have ended, or fails with {@link
   * ErrorCode#NO_SUCH_TABLE}. Open snapshots go on reading it. The name is then free for any
   * codecs.
   */
  void dropTable(String name);

  /** Returns the database's prepared transactions, in order of id. */
  List<PreparedInfo> prepared();

  /**
   * Commits a prepared transaction. Only an unknown id can fail: {@link ErrorCode#NOT_PREPARED}.
   */
  void commitPrepared(String id);

  /** Rolls a prepared transaction back, or fails with {@link ErrorCode#NOT_PREPARED}. */
  void rollbackPrepared(String id);
}
