package dev.optime.tools.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import org.jspecify.annotations.Nullable;

/**
 * The lines of a file however an editor saved it: UTF-8, UTF-16 or UTF-32, with or without a
 * byte-order mark, and with any line endings. One thread reads it.
 */
public final class SavedText {
  /** As long as the longest SQL statement. */
  public static final int MAX_LINE_CHARACTERS = 1 << 24;

  private static final char BYTE_ORDER_MARK = '\uFEFF';
  private static final int SIGNATURE_BYTES = 4;

  /** Stands for bytes that do not decode. Half a surrogate pair can come from nothing else. */
  private static final char DAMAGE = 0xDC00;

  private final BufferedReader reader;
  private boolean afterReturn;

  /** Starts to read {@code in}, which stays the caller's to close. */
  public SavedText(InputStream in) throws IOException {
    PushbackInputStream bytes = new PushbackInputStream(in, SIGNATURE_BYTES);
    byte[] start = bytes.readNBytes(SIGNATURE_BYTES);
    bytes.unread(start);
    CharsetDecoder decoder =
        charset(start)
            .newDecoder()
            .onMalformedInput(CodingErrorAction.REPLACE)
            .replaceWith(String.valueOf(DAMAGE));
    reader = new BufferedReader(new InputStreamReader(bytes, decoder));
  }

  /** Decodes a whole file, and ends each line with a line feed. */
  public static String decode(byte[] bytes) throws IOException {
    SavedText saved = new SavedText(new ByteArrayInputStream(bytes));
    StringBuilder text = new StringBuilder();
    for (String line = saved.nextLine(); line != null; line = saved.nextLine()) {
      text.append(line).append('\n');
    }
    return text.toString();
  }

  /** Returns whether some of the text's bytes did not decode, which only a comment can afford. */
  public static boolean damaged(String text) {
    return text.codePoints().anyMatch(c -> c == DAMAGE);
  }

  /** Words a failure to read a file. Some exceptions give only the file's name. */
  public static String whyUnreadable(IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "there is no such file";
    } else if (failure instanceof AccessDeniedException) {
      return "permission to read it is denied";
    }
    return "it cannot be read: " + failure.getMessage();
  }

  /** Returns the next line, or null after the last. */
  public @Nullable String nextLine() throws IOException {
    int next = reader.read();
    if (afterReturn && next == '\n') {
      next = reader.read();
    }
    // Any line may have a mark, since files get joined.
    if (next == BYTE_ORDER_MARK) {
      next = reader.read();
    }
    if (next < 0) {
      return null;
    }
    StringBuilder line = new StringBuilder();
    for (; next >= 0 && next != '\n' && next != '\r'; next = reader.read()) {
      if (line.length() == MAX_LINE_CHARACTERS) {
        throw new IOException("a line has over " + MAX_LINE_CHARACTERS + " characters");
      }
      line.append((char) next);
    }
    afterReturn = next == '\r';
    return line.toString();
  }

  /** These files start with an ASCII character, so without a mark the zero bytes tell. */
  private static Charset charset(byte[] start) {
    if (start.length < 2) {
      return UTF_8;
    }
    int first = Byte.toUnsignedInt(start[0]);
    int second = Byte.toUnsignedInt(start[1]);
    if (first == 0 && second == 0) {
      return Charset.forName("UTF-32BE");
    } else if (first == 0 || (first == 0xFE && second == 0xFF)) {
      return UTF_16BE;
    } else if (second == 0 || (first == 0xFF && second == 0xFE)) {
      boolean wide = start.length == SIGNATURE_BYTES && start[2] == 0 && start[3] == 0;
      return wide ? Charset.forName("UTF-32LE") : UTF_16LE;
    }
    return UTF_8;
  }
}
