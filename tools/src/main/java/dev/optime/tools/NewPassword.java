package dev.optime.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.engine.access.PasswordHash;
import dev.optime.tools.process.ToolException;
import java.io.ByteArrayOutputStream;
import java.io.Console;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a new password comes from. It is never an argument, which other processes can see. */
final class NewPassword {
  @Option(
      names = "--password-file",
      paramLabel = "FILE",
      description =
          "Has the new password as its first line. Default: ask at the terminal, or else read"
              + " standard input.")
  private @Nullable Path file;

  @SuppressWarnings("SystemConsoleNull") // It is null without a terminal, on Java 17 and on 25.
  String read() {
    try {
      if (file != null) {
        try (InputStream in = Files.newInputStream(file)) {
          return firstLine(in);
        }
      }
      Console terminal = System.console();
      return terminal == null ? firstLine(System.in) : askTwice(terminal);
    } catch (NoSuchFileException e) {
      throw new ToolException("there is no file " + file);
    } catch (CharacterCodingException e) {
      throw new ToolException("the password is not UTF-8");
    } catch (IOException e) {
      throw new ToolException("cannot read the password", e);
    }
  }

  private static String askTwice(Console terminal) {
    char[] first = terminal.readPassword("New password: ");
    if (first == null || !Arrays.equals(first, terminal.readPassword("Again: "))) {
      throw new ToolException("the same password was not typed twice");
    }
    return new String(first);
  }

  private static String firstLine(InputStream in) throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    for (int next = in.read(); next != -1 && next != '\n'; next = in.read()) {
      if (line.size() > PasswordHash.MAX_PASSWORD_BYTES) {
        throw new ToolException(
            "the password is longer than " + PasswordHash.MAX_PASSWORD_BYTES + " bytes");
      }
      line.write(next);
    }
    String text = UTF_8.newDecoder().decode(ByteBuffer.wrap(line.toByteArray())).toString();
    return text.endsWith("\r") ? text.substring(0, text.length() - 1) : text;
  }
}
