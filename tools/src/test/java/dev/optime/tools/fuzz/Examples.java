package dev.optime.tools.fuzz;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds seeds in the project's own pages and tests, so that they keep up with the product. */
final class Examples {
  static final Path ROOT = Path.of(System.getProperty("optime.root"));

  private static final String STATEMENT = "(?:SELECT|INSERT|UPSERT|UPDATE|DELETE|CREATE|DROP) ";

  private Examples() {}

  /** Returns one side's frames in the specification, in order. */
  static List<byte[]> conversation(boolean requests) {
    return find("protocol-spec.md", "(?m)^" + (requests ? ">" : "<") + " .*\\n((?: {4}.*\\n)+)")
        .map(Examples::hex)
        .toList();
  }

  /** Returns one side's frames for testing a codec, the malformed ones too. */
  static List<byte[]> frames(boolean requests) {
    String sender = requests ? "client" : "server";
    return find("docs/frames.json", "(?s)\"sender\": \"" + sender + "\".*?\"hex\": \"(.*?)\"")
        .map(Examples::hex)
        .toList();
  }

  /** Returns the statements of the manual and of the tests of the dialect. */
  static List<String> statements() {
    String literal = "\"(" + STATEMENT + "(?:[^\"\\\\\\n]|\\\\.)*+)\"";
    return Stream.of(
            find("docs/sql.md", "(?ms)^(" + STATEMENT + ".*?;)"),
            // A switch on text gives the fuzzer no hint, so each name of a type is a seed.
            find("docs/sql.md", "`([A-Z][A-Z0-9 ]+)[`\\[]")
                .map(type -> "CREATE TABLE t (a " + type + " PRIMARY KEY)"),
            find("driver/src/test/java/dev/optime/sql/ParserTest.java", literal),
            find("tools/src/test/java/dev/optime/tools/sql/DialectTest.java", literal))
        .flatMap(found -> found)
        .map(text -> text.replace("^", "").replace("\\\"", "\""))
        .distinct()
        .toList();
  }

  static byte[] join(List<byte[]> parts) {
    ByteArrayOutputStream whole = new ByteArrayOutputStream();
    parts.forEach(whole::writeBytes);
    return whole.toByteArray();
  }

  static byte[] hex(String text) {
    return HexFormat.of().parseHex(text.replaceAll("\\s", ""));
  }

  private static Stream<String> find(String file, String pattern) {
    try {
      String text = Files.readString(ROOT.resolve(file)).replace("\r", "");
      List<String> found =
          Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1)).toList();
      Oracle.require(!found.isEmpty(), "%s has no examples", file);
      return found.stream();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
