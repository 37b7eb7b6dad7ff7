package dev.optime.wire;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A message from a client. {@code table} is always a handle that {@link Bind} introduced. */
@SuppressWarnings("ArrayRecordComponent") // Messages are passed on, never compared.
public sealed interface Request extends Message
    permits AdminRequest,
        Request.Internal,
        ScopeRequest,
        Request.OnTable,
        Request.Hello,
        Request.Ping,
        Request.Bind,
        Request.Goodbye,
        Request.Begin,
        Request.Flush,
        Request.Commit,
        Request.Prepare,
        Request.Abort,
        Request.Cancel,
        Request.Resolve {
  /** Returns whether it goes on stream 0, and on no other. */
  default boolean onControlStream() {
    return opcode() < Opcode.BEGIN;
  }

  /** Returns whether the server answers it. */
  default boolean hasReply() {
    return switch (opcode()) {
      case Opcode.HELLO,
          Opcode.PING,
          Opcode.READ,
          Opcode.SCAN,
          Opcode.FLUSH,
          Opcode.COMMIT,
          Opcode.PREPARE,
          Opcode.RESOLVE ->
          true;
      default -> false;
    };
  }

  /** A request that only the members of a cluster send each other. The server defines them. */
  non-sealed interface Internal extends Request {}

  /** A request that reads or writes a table. */
  sealed interface OnTable extends Request {
    /** Returns the table's handle. */
    int table();

    /** Returns whether it changes the table, or means to. */
    default boolean writes() {
      return this instanceof OnKey
          || (this instanceof Read read && read.forUpdate())
          || (this instanceof Lock lock && lock.exclusive());
    }
  }

  /** A request that changes one key. */
  sealed interface OnKey extends OnTable {
    /** Returns the key. */
    byte[] key();
  }

  /** Opens the socket. The user and the password are empty without {@link Protocol#LOGIN}. */
  record Hello(
      int minVersion,
      int maxVersion,
      long capabilities,
      String database,
      int silenceMillis,
      String user,
      String password)
      implements Request {
    private static final byte[] MAGIC = {'O', 'P', 'T', 'M'};

    /** Opens the socket without a login. */
    public Hello(
        int minVersion, int maxVersion, long capabilities, String database, int silenceMillis) {
      this(minVersion, maxVersion, capabilities, database, silenceMillis, "", "");
    }

    private static Hello read(WireReader in) {
      for (byte magic : MAGIC) {
        if (in.u8() != magic) {
          throw new WireException("HELLO does not start with OPTM");
        }
      }
      int minVersion = in.varint31();
      int maxVersion = in.varint31();
      long capabilities = in.varint();
      boolean login = (capabilities & Protocol.LOGIN) != 0;
      Hello hello =
          new Hello(
              minVersion,
              maxVersion,
              capabilities,
              in.string(),
              in.varint31(),
              login ? in.string() : "",
              login ? in.string() : "");
      in.skipRest();
      return hello;
    }

    /** Leaves the password out. */
    @Override
    public String toString() {
      return "Hello[database=" + database + ", user=" + user + "]";
    }

    @Override
    public int opcode() {
      return Opcode.HELLO;
    }

    @Override
    public void writeBody(WireWriter out) {
      for (byte magic : MAGIC) {
        out.u8(magic);
      }
      out.varint(minVersion);
      out.varint(maxVersion);
      out.varint(capabilities);
      out.string(database);
      out.varint(silenceMillis);
      if ((capabilities & Protocol.LOGIN) != 0) {
        out.string(user);
        out.string(password);
      }
    }
  }

  /** Asks for a sign of life. */
  record Ping() implements Request {
    @Override
    public int opcode() {
      return Opcode.PING;
    }
  }

  /** Gives a table and its codecs a handle on this socket. */
  record Bind(int table, String name, String keyCodec, String valueCodec) implements Request {
    @Override
    public int opcode() {
      return Opcode.BIND;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(table);
      out.string(name);
      out.string(keyCodec);
      out.string(valueCodec);
    }
  }

  /** Closes the socket, and lets the server forget its commits. */
  record Goodbye() implements Request {
    @Override
    public int opcode() {
      return Opcode.GOODBYE;
    }
  }

  /**
   * Opens a transaction, whose work has lost {@code losses} conflicts before. If {@code declared},
   * it locks what it uses, and may say which keys with {@link Lock}. If {@code twoPhase}, it may
   * end with {@link Prepare}.
   */
  record Begin(boolean readOnly, boolean declared, boolean twoPhase, int losses)
      implements Request {
    /** The first attempt of a transaction that may be prepared. */
    public static final Begin TWO_PHASE = new Begin(false, false, true, 0);

    /** Opens a transaction that commits in one step. */
    public Begin(boolean readOnly, boolean declared, int losses) {
      this(readOnly, declared, false, losses);
    }

    /** Opens a transaction that declares no keys. */
    public Begin(boolean readOnly, int losses) {
      this(readOnly, false, losses);
    }

    private static Begin read(WireReader in) {
      int flags = in.flags(7);
      return new Begin((flags & 1) != 0, (flags & 2) != 0, (flags & 4) != 0, in.varint31());
    }

    @Override
    public int opcode() {
      return Opcode.BEGIN;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.u8((readOnly ? 1 : 0) | (declared ? 2 : 0) | (twoPhase ? 4 : 0));
      out.varint(losses);
    }
  }

  /** Reads one or more keys. */
  record Read(int table, boolean forUpdate, List<byte[]> keys) implements OnTable {
    private static Read read(WireReader in) {
      int table = in.varint31();
      boolean forUpdate = in.flags(1) != 0;
      int count = in.count();
      if (count == 0 || count > Protocol.MAX_READ_KEYS) {
        throw new WireException(
            "READ takes 1 to " + Protocol.MAX_READ_KEYS + " keys, not " + count);
      }
      List<byte[]> keys = new ArrayList<>(count);
      for (int i = 0; i < count; i++) {
        keys.add(in.bytes());
      }
      return new Read(table, forUpdate, keys);
    }

    @Override
    public int opcode() {
      return Opcode.READ;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(table);
      out.u8(forUpdate ? 1 : 0);
      out.varint(keys.size());
      for (byte[] key : keys) {
        out.bytes(key);
      }
    }
  }

  /** Reads a page of the keys from {@code from} up to, but without, {@code to}. */
  record Scan(int table, boolean reverse, byte[] from, byte @Nullable [] to, int limit)
      implements OnTable {
    @Override
    public int opcode() {
      return Opcode.SCAN;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(table);
      out.u8(reverse ? 1 : 0);
      out.bytes(from);
      out.optionalBytes(to);
      out.varint(limit);
    }
  }

  /** Sets a key. */
  record Write(int table, byte[] key, byte[] value) implements OnKey {
    @Override
    public int opcode() {
      return Opcode.WRITE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(table);
      out.bytes(key);
      out.bytes(value);
    }
  }

  /** Removes a key. */
  record Delete(int table, byte[] key) implements OnKey {
    @Override
    public int opcode() {
      return Opcode.DELETE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(table);
      out.bytes(key);
    }
  }

  /** Adds to a number. A floor of {@link Long#MIN_VALUE} is no floor. */
  record Add(int table, byte[] key, long delta, long floor) implements OnKey {
    @Override
    public int opcode() {
      return Opcode.ADD;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(table);
      out.bytes(key);
      out.signed(delta);
      out.u8(floor == Long.MIN_VALUE ? 0 : 1);
      if (floor != Long.MIN_VALUE) {
        out.signed(floor);
      }
    }
  }

  /** Locks a key, or the whole table if {@code key} is null. */
  record Lock(int table, boolean exclusive, byte @Nullable [] key) implements OnTable {
    @Override
    public int opcode() {
      return Opcode.LOCK;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(table);
      out.u8(exclusive ? 1 : 0);
      out.optionalBytes(key);
    }
  }

  /** Asks whether everything so far was accepted. */
  record Flush() implements Request {
    @Override
    public int opcode() {
      return Opcode.FLUSH;
    }
  }

  /** Commits. A {@code number} above 0 lets {@link Resolve} ask about it later. */
  record Commit(long number) implements Request {
    @Override
    public int opcode() {
      return Opcode.COMMIT;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(number);
    }
  }

  /** Runs the first step of a commit, and leaves the transaction to be decided by its id. */
  record Prepare(long number, String id) implements Request {
    @Override
    public int opcode() {
      return Opcode.PREPARE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(number);
      out.string(id);
    }
  }

  /** Ends the transaction without committing it. */
  record Abort() implements Request {
    @Override
    public int opcode() {
      return Opcode.ABORT;
    }
  }

  /** Overtakes the queue and fails the open transaction. */
  record Cancel() implements Request {
    @Override
    public int opcode() {
      return Opcode.CANCEL;
    }
  }

  /** Asks what became of a commit whose socket died. */
  record Resolve(long session, int stream, long number) implements Request {
    @Override
    public int opcode() {
      return Opcode.RESOLVE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.u64(session);
      out.varint(stream);
      out.varint(number);
    }
  }

  /** Decodes the body of a request. */
  static Request read(int opcode, WireReader in) {
    return switch (opcode) {
      case Opcode.HELLO -> Hello.read(in);
      case Opcode.PING -> new Ping();
      case Opcode.BIND -> new Bind(in.varint31(), in.string(), in.string(), in.string());
      case Opcode.GOODBYE -> new Goodbye();
      case Opcode.BEGIN -> Begin.read(in);
      case Opcode.READ -> Read.read(in);
      case Opcode.SCAN ->
          new Scan(in.varint31(), in.flags(1) != 0, in.bytes(), in.optionalBytes(), in.varint31());
      case Opcode.WRITE -> new Write(in.varint31(), in.bytes(), in.bytes());
      case Opcode.DELETE -> new Delete(in.varint31(), in.bytes());
      case Opcode.ADD ->
          new Add(
              in.varint31(),
              in.bytes(),
              in.signed(),
              in.flags(1) == 0 ? Long.MIN_VALUE : in.signed());
      case Opcode.LOCK -> new Lock(in.varint31(), in.flags(1) != 0, in.optionalBytes());
      case Opcode.FLUSH -> new Flush();
      case Opcode.COMMIT -> new Commit(in.varint());
      case Opcode.ABORT -> new Abort();
      case Opcode.CANCEL -> new Cancel();
      case Opcode.RESOLVE -> new Resolve(in.u64(), in.varint31(), in.varint());
      case Opcode.PREPARE -> new Prepare(in.varint(), in.string());
      case Opcode.DECIDE -> new AdminRequest.Decide(in.string(), in.flags(1) != 0);
      case Opcode.LIST_PREPARED -> new AdminRequest.ListPrepared(in.string());
      case Opcode.SAVEPOINT -> new ScopeRequest.Savepoint(in.varint());
      case Opcode.ROLLBACK -> new ScopeRequest.Rollback(in.varint());
      case Opcode.RELEASE -> new ScopeRequest.Release(in.varint());
      case Opcode.NEST -> new ScopeRequest.Nest(in.varint());
      case Opcode.SELECT -> new ScopeRequest.Select(in.varint());
      case Opcode.COMMIT_CHILD -> new ScopeRequest.CommitChild();
      case Opcode.ABORT_CHILD -> new ScopeRequest.AbortChild();
      case Opcode.CREATE_DATABASE -> new AdminRequest.CreateDatabase(in.string(), in.string());
      case Opcode.LIST_DATABASES -> new AdminRequest.ListDatabases(in.string());
      case Opcode.DROP_DATABASE -> new AdminRequest.DropDatabase(in.string());
      case Opcode.CHANGE_SCHEME -> new AdminRequest.ChangeScheme(in.string(), in.string());
      case Opcode.CREATE_TABLE ->
          new AdminRequest.CreateTable(in.string(), in.string(), in.string());
      case Opcode.LIST_TABLES -> new AdminRequest.ListTables(in.string());
      case Opcode.DROP_TABLE -> new AdminRequest.DropTable(in.string());
      case Opcode.COMMAND -> AdminRequest.Command.read(in);
      case Opcode.BACKUP -> new AdminRequest.Backup();
      default -> throw Opcode.unknown(opcode);
    };
  }
}
