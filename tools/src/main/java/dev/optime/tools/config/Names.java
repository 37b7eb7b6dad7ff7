package dev.optime.tools.config;

import dev.optime.engine.scheme.Schemes;
import dev.optime.engine.settings.Knob;
import dev.optime.engine.settings.Settings;
import dev.optime.engine.settings.Spelling;
import dev.optime.wire.Protocol;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Every setting of {@code optime serve}, and its three spellings. */
public final class Names {
  /** The engine's settings, after those that {@code Server.Builder} has methods for. */
  public static final List<Knob> ALL =
      Stream.concat(
              Stream.of(
                  new Knob("data", "DIR", "", "The data folder, made if missing", null),
                  new Knob(
                      "memory",
                      Knob.FLAG,
                      "false",
                      "Keep nothing on disk, instead of having a data folder",
                      null),
                  new Knob("host", "HOST", "127.0.0.1", "The address to listen on", null),
                  new Knob(
                      "port",
                      "PORT",
                      "" + Protocol.DEFAULT_PORT,
                      "The port, or 0 for any free one",
                      null),
                  new Knob(
                      "scheme",
                      "NAME",
                      Schemes.DEFAULT,
                      "The scheme of the database main when it is first created, one of "
                          + String.join(", ", Schemes.names())
                          + ". Options may follow, as in locking:wait-limit=500",
                      null)),
              Settings.knobs().stream())
          .toList();

  /** Starts the name of each variable. */
  public static final String PREFIX = "OPTIME_";

  private Names() {}

  /** Spells a name as a flag: {@code --max-key-bytes}. */
  public static String flag(String name) {
    return "--" + name.replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT);
  }

  /** Spells a name as a variable: {@code OPTIME_MAX_KEY_BYTES}. */
  static String variable(String name) {
    return PREFIX + name.replaceAll("[A-Z]", "_$0").toUpperCase(Locale.ROOT);
  }

  /** Returns the setting that is spelt so, or throws an error that starts with {@code where}. */
  static String find(String spelt, UnaryOperator<String> spelling, String where) {
    List<String> known = ALL.stream().map(Knob::name).map(spelling).toList();
    int index = known.indexOf(spelt);
    if (index < 0) {
      throw new IllegalArgumentException(where + Spelling.unknown(spelt, known));
    }
    return ALL.get(index).name();
  }
}
