package dev.optime.tools.conformance;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The tables of section 2. */
enum Message {
  HELLO(
      0x01,
      "minVersion:varint maxVersion:varint capabilities:varint64 database:string silenceMillis:varint"
          + " user:string password:string"),
  PING(0x02, ""),
  BIND(0x03, "table:varint name:string keyCodec:string valueCodec:string"),
  GOODBYE(0x04, ""),
  BEGIN(0x10, "flags:readOnly,declared,twoPhase losses:varint"),
  READ(0x11, "table:varint flags:forUpdate keys:[bytes]"),
  SCAN(0x12, "table:varint flags:reverse from:bytes to:optional limit:varint"),
  WRITE(0x13, "table:varint key:bytes value:bytes"),
  DELETE(0x14, "table:varint key:bytes"),
  ADD(0x15, "table:varint key:bytes delta:signed flags:floor floor:signed"),
  FLUSH(0x16, ""),
  COMMIT(0x17, "number:varint64"),
  ABORT(0x18, ""),
  CANCEL(0x19, ""),
  RESOLVE(0x1A, "session:u64 stream:varint number:varint64"),
  LOCK(0x1B, "table:varint flags:exclusive key:optional"),
  CREATE_DATABASE(0x20, "name:string scheme:string"),
  LIST_DATABASES(0x21, "after:string"),
  DROP_DATABASE(0x22, "name:string"),
  CHANGE_SCHEME(0x23, "name:string scheme:string"),
  CREATE_TABLE(0x24, "name:string keyCodec:string valueCodec:string"),
  LIST_TABLES(0x25, "after:string"),
  DROP_TABLE(0x26, "name:string"),
  PREPARE(0x30, "number:varint64 id:string"),
  DECIDE(0x31, "id:string flags:commit"),
  LIST_PREPARED(0x32, "after:string"),
  SAVEPOINT(0x40, "savepoint:varint64"),
  ROLLBACK(0x41, "savepoint:varint64"),
  RELEASE(0x42, "savepoint:varint64"),
  NEST(0x43, "child:varint64"),
  SELECT(0x44, "scope:varint64"),
  COMMIT_CHILD(0x45, ""),
  ABORT_CHILD(0x46, ""),
  COMMAND(0x50, "words:[string]"),
  BACKUP(0x51, ""),

  OK(0x80, ""),
  ERROR(0x81, "code:varint flags:stillOpen message:string places:[string,bytes]"),
  WELCOME(
      0x82,
      "version:varint capabilities:varint64 session:u64 maxFrameBytes:varint maxKeyBytes:varint"
          + " maxValueBytes:varint maxStreams:varint maxTables:varint maxNesting:varint"),
  VALUES(0x83, "values:[optional]"),
  ROWS(0x84, "flags:more rows:[bytes,bytes]"),
  OUTCOME(0x85, "outcome:u8"),
  DATABASES(0x86, "flags:more databases:[string,string]"),
  TABLES(0x87, "flags:more tables:[string,string,string]"),
  REPORT(0x88, "sections:[section]"),
  REDIRECT(0x89, "leader:string"),
  PREPARED(0xB0, "flags:more ids:[string]"),
  CHILD_ERROR(
      0xC0, "child:varint64 code:varint flags:stillOpen message:string places:[string,bytes]");

  final int opcode;

  @SuppressWarnings("ImmutableEnumChecker") // Stream.toList cannot be changed.
  final List<Field> fields;

  Message(int opcode, String layout) {
    this.opcode = opcode;
    this.fields =
        Arrays.stream(layout.split(" ", -1))
            .filter(text -> !text.isEmpty())
            .map(Field::parse)
            .toList();
  }

  static List<Message> requests() {
    return Arrays.stream(values()).filter(Message::isRequest).toList();
  }

  boolean isRequest() {
    return opcode < OK.opcode;
  }

  boolean onStreamZero() {
    return opcode < BEGIN.opcode;
  }

  /** Returns whether bytes may follow the last field. */
  boolean extensible() {
    return this == HELLO || this == WELCOME;
  }

  /** Returns what answers it when all goes well, or null if nothing does. */
  @Nullable Message reply() {
    return switch (this) {
      case HELLO -> WELCOME;
      case READ -> VALUES;
      case SCAN, BACKUP -> ROWS;
      case COMMAND -> REPORT;
      case RESOLVE -> OUTCOME;
      case LIST_DATABASES -> DATABASES;
      case LIST_TABLES -> TABLES;
      case LIST_PREPARED -> PREPARED;
      case PING, FLUSH, COMMIT, PREPARE, DECIDE, COMMIT_CHILD -> OK;
      case CREATE_DATABASE, DROP_DATABASE, CHANGE_SCHEME, CREATE_TABLE, DROP_TABLE -> OK;
      default -> null;
    };
  }
}
