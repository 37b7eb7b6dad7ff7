package dev.optime.tools.config;

import dev.optime.tools.text.SavedText;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads settings from lines of {@code name=value}. {@link java.util.Properties} would eat the
 * backslashes of a Windows path, keep trailing spaces, let a second line silently replace the
 * first, and name no line in an error. No error quotes a whole line, in case the file is one of
 * secrets.
 */
final class PropertiesFile {
  private static final int MAX_LINES = 10_000;
  private static final Pattern SKIPPED = Pattern.compile("\\h*([#!].*)?", Pattern.DOTALL);
  private static final Pattern SETTING =
      Pattern.compile("\\h*([\\w.-]+)\\h*[=:]\\h*(.*?)\\h*", Pattern.DOTALL);
  private static final Pattern QUOTED = Pattern.compile("([\"'])(.*)\\1");
  private static final Pattern COMMENT = Pattern.compile("(^|\\h)#");
  private static final Pattern ESCAPE = Pattern.compile("\\\\([:=]|u\\p{XDigit}{4})");

  private PropertiesFile() {}

  static Map<String, Given> read(Path file) {
    Map<String, Given> settings = new LinkedHashMap<>();
    try (InputStream in = Files.newInputStream(file)) {
      SavedText text = new SavedText(in);
      int number = 0;
      for (String line = text.nextLine(); line != null; line = text.nextLine()) {
        if (++number > MAX_LINES) {
          throw new IOException("it has over " + MAX_LINES + " lines");
        }
        if (!SKIPPED.matcher(line).matches()) {
          add(line, file + ", line " + number + ": ", settings);
        }
      }
    } catch (IOException e) {
      throw new IllegalArgumentException(file + ": " + SavedText.whyUnreadable(e), e);
    }
    return settings;
  }

  private static void add(String line, String where, Map<String, Given> settings) {
    if (SavedText.damaged(line)) {
      throw new IllegalArgumentException(where + "it is not UTF-8; save the file as that");
    }
    Matcher match = SETTING.matcher(line);
    if (!match.matches()) {
      throw new IllegalArgumentException(where + "expected NAME=VALUE, or a comment after #");
    }
    String name = Names.find(match.group(1), UnaryOperator.identity(), where);
    String origin = where + name;
    Given earlier = settings.put(name, new Given(value(match.group(2), origin), origin));
    if (earlier != null) {
      throw new IllegalArgumentException(origin + " is set already, at " + earlier.origin());
    }
  }

  /** Refuses what could mean two things, since a wrong guess at a folder starts an empty server. */
  private static String value(String text, String origin) {
    Matcher quoted = QUOTED.matcher(text);
    if (quoted.matches()) {
      return quoted.group(2);
    } else if (COMMENT.matcher(text).find()) {
      throw new IllegalArgumentException(
          origin + " has a #; give a comment its own line, or put the value in quotes");
    } else if (ESCAPE.matcher(text).find()) {
      throw new IllegalArgumentException(
          origin
              + " has an escape, but a backslash stands for itself here; write the character, or put the value in quotes");
    }
    return text;
  }
}
