package dev.optime.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.ErrorCode;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Keeps {@code protocol-spec.md} and the code from drifting apart. */
class SpecificationTest {
  private static final Pattern EXAMPLE = Pattern.compile("(?m)^([<>]) (.*)\\n((?: {4}.*\\n)+)");
  private static final Pattern OPCODE_ROW =
      Pattern.compile("(?m)^\\| `(\\p{XDigit}{2})` \\| `(\\w+)`");
  private static final Pattern ERROR_ROW = Pattern.compile("(?m)^\\| (\\d+) \\| `(\\w+)`");

  private record Example(boolean request, String description, String hex) {
    void check() {
      byte[] bytes = Frames.hex(hex);
      FrameReader frames = Frames.reader(bytes);
      assertThat(frames.next()).as(description).isTrue();
      Message message = Frames.decode(frames, request);
      assertThat(Frames.describe(frames.stream(), message)).isEqualTo(description);
      assertThat(Frames.encode(frames.stream(), message)).as(description).isEqualTo(bytes);
    }
  }

  private static String specification() throws IOException {
    return Files.readString(Path.of(System.getProperty("optime.root"), "protocol-spec.md"))
        .replace("\r", "");
  }

  private static List<Example> examples() throws IOException {
    return EXAMPLE
        .matcher(specification())
        .results()
        .map(match -> new Example(match.group(1).equals(">"), match.group(2), match.group(3)))
        .toList();
  }

  private static Map<String, Integer> table(Pattern row, int radix) throws IOException {
    Map<String, Integer> numbers = new TreeMap<>();
    row.matcher(specification())
        .results()
        .forEach(match -> numbers.put(match.group(2), Integer.parseInt(match.group(1), radix)));
    return numbers;
  }

  @Test
  void eachExampleMeansWhatItSaysAndEncodesBackToItself() throws IOException {
    assertThat(examples())
        .hasSize((int) specification().lines().filter(line -> line.matches("[<>] .*")).count())
        .allSatisfy(Example::check);
  }

  @Test
  void aWrongExampleIsCaught() {
    new Example(true, "COMMIT on 1: number=2", "03 17 01 02").check();
    assertThatThrownBy(new Example(true, "COMMIT on 1: number=2", "03 17 01 03")::check)
        .isInstanceOf(AssertionError.class);
    assertThatThrownBy(new Example(true, "COMMIT on 1: number=2", "03 17 01 02 00")::check)
        .isInstanceOf(AssertionError.class);
  }

  @Test
  void everyMessageHasAnExample() throws IOException {
    assertThat(examples().stream().map(example -> example.description().replaceAll(" .*", "")))
        .hasSameElementsAs(table(OPCODE_ROW, 16).keySet());
  }

  @Test
  void theOpcodesAreThoseOfTheCode() throws Exception {
    Map<String, Integer> opcodes = new TreeMap<>();
    for (Field field : Opcode.class.getDeclaredFields()) {
      if (field.getType() == int.class) {
        opcodes.put(field.getName(), field.getInt(null));
      }
    }
    assertThat(table(OPCODE_ROW, 16)).isEqualTo(opcodes);
  }

  @Test
  void theErrorNumbersAreThoseOfTheCode() throws IOException {
    Map<String, Integer> codes = new TreeMap<>();
    for (ErrorCode code : ErrorCode.values()) {
      codes.put(code.name(), code.number());
    }
    assertThat(table(ERROR_ROW, 10)).isEqualTo(codes);
  }
}
