package dev.optime.wire;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.Admin.TableInfo;
import dev.optime.ErrorCode;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A message from the server. On each stream, replies come in the order of their requests. */
@SuppressWarnings("ArrayRecordComponent") // Messages are passed on, never compared.
public sealed interface Reply extends Message {
  /** A reply that only the members of a cluster send each other. The server defines them. */
  non-sealed interface Internal extends Reply {}

  /** The request succeeded and has nothing to return. */
  record Ok() implements Reply {
    @Override
    public int opcode() {
      return Opcode.OK;
    }
  }

  /** A key that an error is about. */
  record Place(String table, byte[] key) {}

  /** The request failed. Unless {@code stillOpen}, so did its transaction. */
  record Failure(ErrorCode code, boolean stillOpen, String message, List<Place> places)
      implements Reply {
    /** Reports a failure that is about no key in particular. */
    public Failure(ErrorCode code, String message) {
      this(code, false, message, List.of());
    }

    /** Returns whether work that failed with {@code code} may succeed if it runs again. */
    public static boolean isConflict(ErrorCode code) {
      return code == ErrorCode.CONFLICT
          || code == ErrorCode.DEADLOCK
          || code == ErrorCode.LOCK_TIMEOUT;
    }

    /** Returns this failure as one that its transaction survives. */
    public Failure leavingOpen() {
      return new Failure(code, true, message, places);
    }

    /** Returns this failure as one that ends its transaction. */
    public Failure closing() {
      return new Failure(code, false, message, places);
    }

    private static Failure read(WireReader in) {
      ErrorCode code = code(in.varint31());
      boolean stillOpen = in.flags(1) != 0;
      String message = in.string();
      List<Place> places = new ArrayList<>();
      for (int left = in.count(); left > 0; left--) {
        places.add(new Place(in.string(), in.bytes()));
      }
      return new Failure(code, stillOpen, message, places);
    }

    private static ErrorCode code(int number) {
      for (ErrorCode code : ErrorCode.values()) {
        if (code.number() == number) {
          return code;
        }
      }
      return number >= 20 && number < 30 ? ErrorCode.CONFLICT : ErrorCode.INTERNAL;
    }

    @Override
    public int opcode() {
      return Opcode.ERROR;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(code.number());
      out.u8(stillOpen ? 1 : 0);
      out.string(message);
      out.varint(places.size());
      for (Place place : places) {
        out.string(place.table());
        out.bytes(place.key());
      }
    }
  }

  /** The request failed, and so did {@code child} with its descendants. Their ancestors go on. */
  record ChildError(long child, Failure reason) implements Reply {
    @Override
    public int opcode() {
      return Opcode.CHILD_ERROR;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(child);
      reason.writeBody(out);
    }
  }

  /** Accepts the socket, and states its limits. */
  record Welcome(
      int version,
      long capabilities,
      long session,
      int maxFrameBytes,
      int maxKeyBytes,
      int maxValueBytes,
      int maxStreams,
      int maxTables,
      int maxNesting)
      implements Reply {
    private static Welcome read(WireReader in) {
      Welcome welcome =
          new Welcome(
              in.varint31(),
              in.varint(),
              in.u64(),
              in.varint31(),
              in.varint31(),
              in.varint31(),
              in.varint31(),
              in.varint31(),
              in.varint31());
      in.skipRest();
      return welcome;
    }

    @Override
    public int opcode() {
      return Opcode.WELCOME;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(version);
      out.varint(capabilities);
      out.u64(session);
      out.varint(maxFrameBytes);
      out.varint(maxKeyBytes);
      out.varint(maxValueBytes);
      out.varint(maxStreams);
      out.varint(maxTables);
      out.varint(maxNesting);
    }
  }

  /** The next values of a read, null where a key is absent. A large read takes several. */
  record Values(List<byte @Nullable []> values) implements Reply {
    private static Values read(WireReader in) {
      int count = in.count();
      List<byte @Nullable []> values = new ArrayList<>(count);
      for (int i = 0; i < count; i++) {
        values.add(in.optionalBytes());
      }
      return new Values(values);
    }

    @Override
    public int opcode() {
      return Opcode.VALUES;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(values.size());
      for (byte[] value : values) {
        out.optionalBytes(value);
      }
    }
  }

  /** One key of a scan and its value. */
  record Row(byte[] key, byte[] value) {}

  /** A page of a scan. If {@code more}, the range may go on after the last row. */
  record Rows(boolean more, List<Row> rows) implements Reply {
    private static Rows read(WireReader in) {
      boolean more = in.flags(1) != 0;
      int count = in.count();
      List<Row> rows = new ArrayList<>(count);
      for (int i = 0; i < count; i++) {
        rows.add(new Row(in.bytes(), in.bytes()));
      }
      return new Rows(more, rows);
    }

    @Override
    public int opcode() {
      return Opcode.ROWS;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.u8(more ? 1 : 0);
      out.varint(rows.size());
      for (Row row : rows) {
        out.bytes(row.key());
        out.bytes(row.value());
      }
    }
  }

  /** A page of databases, in order of name. If {@code more}, others follow the last. */
  record Databases(boolean more, List<DatabaseInfo> databases) implements Reply {
    private static Databases read(WireReader in) {
      boolean more = in.flags(1) != 0;
      List<DatabaseInfo> databases = new ArrayList<>();
      for (int left = in.count(); left > 0; left--) {
        databases.add(new DatabaseInfo(in.string(), in.string()));
      }
      return new Databases(more, databases);
    }

    @Override
    public int opcode() {
      return Opcode.DATABASES;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.u8(more ? 1 : 0);
      out.varint(databases.size());
      for (DatabaseInfo each : databases) {
        out.string(each.name());
        out.string(each.scheme());
      }
    }
  }

  /** A page of the ids of prepared transactions, in order. If {@code more}, others follow. */
  record Prepared(boolean more, List<String> ids) implements Reply {
    private static Prepared read(WireReader in) {
      return new Prepared(in.flags(1) != 0, in.strings());
    }

    @Override
    public int opcode() {
      return Opcode.PREPARED;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.u8(more ? 1 : 0);
      out.strings(ids);
    }
  }

  /** A page of tables, in order of name. If {@code more}, others follow the last. */
  record Tables(boolean more, List<TableInfo> tables) implements Reply {
    private static Tables read(WireReader in) {
      boolean more = in.flags(1) != 0;
      List<TableInfo> tables = new ArrayList<>();
      for (int left = in.count(); left > 0; left--) {
        tables.add(new TableInfo(in.string(), in.string(), in.string()));
      }
      return new Tables(more, tables);
    }

    @Override
    public int opcode() {
      return Opcode.TABLES;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.u8(more ? 1 : 0);
      out.varint(tables.size());
      for (TableInfo each : tables) {
        out.string(each.name());
        out.string(each.keyCodec());
        out.string(each.valueCodec());
      }
    }
  }

  /** One table of a {@link Report}. Each row has a cell for each column. */
  record Section(String name, List<String> columns, List<List<String>> rows) {}

  /** The answer to an operator's command: tables of text, or none. */
  record Report(List<Section> sections) implements Reply {
    private static Report read(WireReader in) {
      List<Section> sections = new ArrayList<>();
      for (int left = in.count(); left > 0; left--) {
        Section section = new Section(in.string(), in.strings(), new ArrayList<>());
        for (int rows = in.count(); rows > 0; rows--) {
          List<String> row = in.strings();
          if (row.size() != section.columns().size()) {
            throw new WireException("a report's row does not have a cell for each column");
          }
          section.rows().add(row);
        }
        sections.add(section);
      }
      return new Report(sections);
    }

    @Override
    public int opcode() {
      return Opcode.REPORT;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(sections.size());
      for (Section section : sections) {
        out.string(section.name());
        out.strings(section.columns());
        out.varint(section.rows().size());
        section.rows().forEach(out::strings);
      }
    }
  }

  /** Refuses a handshake, and names the cluster's leader as HOST:PORT, or nobody if empty. */
  record Redirect(String leader) implements Reply {
    @Override
    public int opcode() {
      return Opcode.REDIRECT;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(leader);
    }
  }

  /** What became of a commit. */
  enum Outcome implements Reply {
    /** It did not happen, and never will. */
    ABORTED(0),
    /** It is durable. */
    COMMITTED(1),
    /** The server does not remember. */
    FORGOTTEN(2);

    private final int number;

    Outcome(int number) {
      this.number = number;
    }

    private static Outcome read(WireReader in) {
      int number = in.u8();
      for (Outcome outcome : values()) {
        if (outcome.number == number) {
          return outcome;
        }
      }
      throw new WireException("unknown outcome " + number);
    }

    @Override
    public int opcode() {
      return Opcode.OUTCOME;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.u8(number);
    }
  }

  /** Decodes the body of a reply. */
  static Reply read(int opcode, WireReader in) {
    return switch (opcode) {
      case Opcode.OK -> new Ok();
      case Opcode.ERROR -> Failure.read(in);
      case Opcode.CHILD_ERROR -> new ChildError(in.varint(), Failure.read(in));
      case Opcode.WELCOME -> Welcome.read(in);
      case Opcode.VALUES -> Values.read(in);
      case Opcode.ROWS -> Rows.read(in);
      case Opcode.OUTCOME -> Outcome.read(in);
      case Opcode.DATABASES -> Databases.read(in);
      case Opcode.PREPARED -> Prepared.read(in);
      case Opcode.TABLES -> Tables.read(in);
      case Opcode.REPORT -> Report.read(in);
      case Opcode.REDIRECT -> new Redirect(in.string());
      default -> throw Opcode.unknown(opcode);
    };
  }
}
