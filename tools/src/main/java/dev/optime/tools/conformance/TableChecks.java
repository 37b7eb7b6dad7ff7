package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.check;
import static dev.optime.tools.conformance.Check.script;

import java.util.List;

/** Section 4: handles, names and codecs. */
final class TableChecks {

  private TableChecks() {}

  static List<Check> all() {
    return List.of(
        script(
            "4.1",
            "A handle serves all streams of its own socket, and no other",
            """
            0: BIND $maxTables-1 t string string
            1: BEGIN; WRITE $maxTables-1 k v; COMMIT -> OK
            2: BEGIN; READ $maxTables-1 [k]; READ t [k] -> VALUES [v]; VALUES [v]
            b1: BEGIN; READ $maxTables-1 [k] -> fatal PROTOCOL
            """),
        script(
            "4.1",
            "A handle cannot be bound twice, or be maxTables",
            """
            b0: BIND t t string string -> fatal PROTOCOL
            c0: BIND $maxTables t string string -> fatal TOO_MANY_TABLES
            """),
        script(
            "4.2",
            "A name has 1 to 255 bytes and no control characters",
            """
            0: BIND 3 x*255 y*255 z*255; BIND 4 0xC3A920F09F9982 bytes bytes
            1: BEGIN; WRITE 3 k v; WRITE 4 k v; COMMIT -> OK
            0: BIND 5 '' bytes bytes; BIND 6 x*256 bytes bytes; BIND 7 0x610A bytes bytes
            0: BIND 8 x '' bytes; BIND 9 x bytes 0x7F
            1: BEGIN; WRITE 5 k v; COMMIT -> INVALID_ARGUMENT
            1: BEGIN; WRITE 6 k v; COMMIT -> INVALID_ARGUMENT
            1: BEGIN; WRITE 7 k v; COMMIT -> INVALID_ARGUMENT
            1: BEGIN; WRITE 8 k v; COMMIT -> INVALID_ARGUMENT
            1: BEGIN; READ 9 [k] -> INVALID_ARGUMENT
            """),
        script(
            "4.3",
            "The first commit fixes the codecs, and bytes may read but not write",
            """
            0: BIND 3 t string other; BIND 4 t bytes bytes
            1: BEGIN; WRITE 3 k v; ABORT; BEGIN; WRITE t k v; COMMIT -> OK
            1: BEGIN; READ 3 [k]; ABORT -> CODEC_MISMATCH
            1: BEGIN; READ 4 [k]; WRITE 4 k w; COMMIT -> VALUES [v]; CODEC_MISMATCH
            """),
        script(
            "4.3",
            "CREATE_TABLE fixes the codecs",
            """
            1: CREATE_TABLE t long long -> OK
            1: BEGIN; WRITE t k v; COMMIT -> CODEC_MISMATCH
            """),
        script(
            "4.4",
            "A long is big-endian, with its top bit flipped",
            """
            1: BEGIN; ADD n a 500; WRITE n b 0x8000000000000001; ADD n b -2; COMMIT -> OK
            1: BEGIN; READ n [a b] -> VALUES [0x80000000000001F4 0x7FFFFFFFFFFFFFFF]
            """),
        check(
            "4.5",
            "Keys sort as unsigned bytes, and keys, values and tables may be empty",
            TableChecks::order));
  }

  private static void order(Probe probe) {
    probe.play(
        """
        0: BIND 3 raw bytes bytes
        1: BEGIN; READ 3 ['']; SCAN 3 '' none 9 -> VALUES [none]; ROWS []
        1: WRITE 3 0xFF d; WRITE 3 0x80 c; WRITE 3 0x7F b; WRITE 3 0x00 a; WRITE 3 '' ''
        1: COMMIT; BEGIN; READ 3 [''] -> OK; VALUES ['']
        """);
    Pages.scan(probe.wire(), "SCAN 3 '' none 9", "['' '', 0x00 a, 0x7F b, 0x80 c, 0xFF d]");
  }
}
