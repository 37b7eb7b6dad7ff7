package dev.optime.wire;

import java.util.List;

/** A request that belongs to no open transaction. It needs an idle stream, and leaves it idle. */
public sealed interface AdminRequest extends Request {
  @Override
  default boolean hasReply() {
    return true;
  }

  /** Creates a database. An empty scheme is the default one. */
  record CreateDatabase(String name, String scheme) implements AdminRequest {
    @Override
    public int opcode() {
      return Opcode.CREATE_DATABASE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(name);
      out.string(scheme);
    }
  }

  /** Asks for a page of the databases whose names sort after {@code after}. */
  record ListDatabases(String after) implements AdminRequest {
    @Override
    public int opcode() {
      return Opcode.LIST_DATABASES;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(after);
    }
  }

  /** Drops a database and its tables. */
  record DropDatabase(String name) implements AdminRequest {
    @Override
    public int opcode() {
      return Opcode.DROP_DATABASE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(name);
    }
  }

  /** Gives a database another scheme. */
  record ChangeScheme(String name, String scheme) implements AdminRequest {
    @Override
    public int opcode() {
      return Opcode.CHANGE_SCHEME;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(name);
      out.string(scheme);
    }
  }

  /** Creates an empty table in the socket's database. */
  record CreateTable(String name, String keyCodec, String valueCodec) implements AdminRequest {
    @Override
    public int opcode() {
      return Opcode.CREATE_TABLE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(name);
      out.string(keyCodec);
      out.string(valueCodec);
    }
  }

  /** Asks for a page of the tables whose names sort after {@code after}. */
  record ListTables(String after) implements AdminRequest {
    @Override
    public int opcode() {
      return Opcode.LIST_TABLES;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(after);
    }
  }

  /** Commits a prepared transaction of the socket's database, or rolls it back. */
  record Decide(String id, boolean commit) implements AdminRequest {
    @Override
    public int opcode() {
      return Opcode.DECIDE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(id);
      out.u8(commit ? 1 : 0);
    }
  }

  /** Asks for a page of the prepared transactions whose ids sort after {@code after}. */
  record ListPrepared(String after) implements AdminRequest {
    @Override
    public int opcode() {
      return Opcode.LIST_PREPARED;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(after);
    }
  }

  /** Drops a table of the socket's database. */
  record DropTable(String name) implements AdminRequest {
    @Override
    public int opcode() {
      return Opcode.DROP_TABLE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(name);
    }
  }

  /** An operator's command, such as {@code status}. It is answered with a {@link Reply.Report}. */
  record Command(List<String> words) implements AdminRequest {
    /** A word of one byte takes thirty in the heap, so their number is checked first. */
    static Command read(WireReader in) {
      int count = in.count();
      if (count > Protocol.MAX_COMMAND_WORDS) {
        throw new WireException(
            "COMMAND takes up to " + Protocol.MAX_COMMAND_WORDS + " words, not " + count);
      }
      return new Command(in.strings(count));
    }

    @Override
    public int opcode() {
      return Opcode.COMMAND;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.strings(words);
    }

    /** Leaves the words out, since one may be a password. */
    @Override
    public String toString() {
      return "Command";
    }
  }

  /** Asks for the next page of a backup of the whole server. */
  record Backup() implements AdminRequest {
    @Override
    public int opcode() {
      return Opcode.BACKUP;
    }
  }
}
