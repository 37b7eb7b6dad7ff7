package dev.optime.tools.fuzz;

import static dev.optime.tools.fuzz.Oracle.require;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.sql.Command;
import dev.optime.sql.Parsed;
import dev.optime.sql.SqlError;
import java.util.List;
import java.util.function.Function;

/**
 * The input is a statement. The parser must throw nothing but a {@link SqlError} that points into
 * the text, count its parameters, allocate in proportion to it, and make the same of it when its
 * tokens are spelt in another way.
 */
record SqlTarget(Function<String, Command> parser) implements Target {
  /**
   * Jazzer allocates for each comparison of strings, and the parser looks ahead at a token once for
   * each of up to 64 open parentheses.
   */
  private static final long MAX_HEAP_BYTES_PER_INPUT_BYTE = 256 << 10;

  @Override
  public void check(byte[] input) {
    // A Java string can also hold half of a character, which UTF-8 cannot.
    String text = new String(input, UTF_8).replace((char) 0xFFFD, Character.MIN_HIGH_SURROGATE);
    Object result = Oracle.frugally(input.length, MAX_HEAP_BYTES_PER_INPUT_BYTE, () -> parse(text));
    if (result instanceof Command command) {
      long marks = Parsed.questionMarks(text);
      require(
          command.parameterCount() == marks, "it miscounts the %d parameters of %s", marks, text);
    }
    String other;
    try {
      other = Parsed.respell(text);
    } catch (SqlError noTokens) {
      require(result instanceof SqlError, "it accepts what the lexer refuses: %s", text);
      return;
    }
    String first = meaning(result);
    String second = meaning(parse(other));
    require(first.equals(second), "%s means %s, but respelt it means %s", text, first, second);
  }

  @Override
  public List<byte[]> seeds() {
    return Examples.statements().stream().map(text -> text.getBytes(UTF_8)).toList();
  }

  @Override
  public List<String> guides() {
    return List.of("dev.optime.sql.**");
  }

  private Object parse(String text) {
    try {
      return parser.apply(text);
    } catch (SqlError e) {
      require(
          e.position() >= 1 && e.position() <= text.length() + 1,
          "\"%s\" points outside %s",
          e.getMessage(),
          text);
      return e;
    }
  }

  private static String meaning(Object result) {
    return result instanceof SqlError error ? error.state() : Parsed.tree((Command) result);
  }
}
