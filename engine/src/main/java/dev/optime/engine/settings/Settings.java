package dev.optime.engine.settings;

import dev.optime.engine.session.Engine;
import dev.optime.engine.transaction.Limits;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The values of one server's settings. A builder fills it before the server reads it. */
public final class Settings {
  private final Map<Text, String> texts = new EnumMap<>(Text.class);
  private final Map<Setting, Long> values = new EnumMap<>(Setting.class);

  /** Starts with every default. */
  public Settings() {}

  /** Lists all that {@link #set} takes. */
  public static List<Knob> knobs() {
    return Stream.concat(
            Arrays.stream(Text.values()).map(text -> text.knob),
            Arrays.stream(Setting.values()).map(setting -> setting.knob))
        .toList();
  }

  /** An error about the value starts with the name, so that a caller can put its own in place. */
  public void set(String name, String value) {
    for (Setting setting : Setting.values()) {
      if (setting.knob.name().equals(name)) {
        values.put(setting, setting.parse(value));
        return;
      }
    }
    for (Text text : Text.values()) {
      if (text.knob.name().equals(name)) {
        texts.put(text, text.parse(value));
        return;
      }
    }
    throw new IllegalArgumentException(
        Spelling.unknown(name, knobs().stream().map(Knob::name).toList()));
  }

  /** Returns what was given, or null. */
  public @Nullable String text(Text setting) {
    return texts.get(setting);
  }

  /** Returns whether it was given as true. */
  public boolean flag(Text setting) {
    return "true".equals(texts.get(setting));
  }

  /** Returns whether it was set, even if to its default. */
  public boolean given(Setting setting) {
    return values.containsKey(setting);
  }

  /** Returns what was given, or else the default. */
  public long value(Setting setting) {
    Long given = values.get(setting);
    return given != null ? given : setting.standardAmong(this);
  }

  /** Returns the value of a setting whose range fits an int. */
  public int intValue(Setting setting) {
    return Math.toIntExact(value(setting));
  }

  /** Says how two of them contradict each other, or returns null if none do. */
  public @Nullable String contradiction() {
    if (value(Setting.MAX_FRAME_BYTES) >= neededFrameBytes()) {
      return null;
    }
    return "maxFrameBytes must be at least "
        + Unit.BYTES.format(neededFrameBytes())
        + " to hold the largest key and value; raise it, or lower maxValueBytes";
  }

  /** Returns the options of one of {@code shards} engines. A member may come to lead them all. */
  public Engine.Options options(String mainScheme, int shards) {
    Limits limits =
        new Limits(
            intValue(Setting.MAX_KEY_BYTES),
            intValue(Setting.MAX_VALUE_BYTES),
            value(Setting.MAX_TRANSACTION_BYTES),
            intValue(Setting.MAX_TRANSACTION_KEYS),
            value(Setting.IDLE_TIMEOUT_MILLIS),
            intValue(Setting.MAX_STREAMS),
            intValue(Setting.MAX_TABLES),
            value(Setting.WORKSPACE_BYTES) / shards,
            intValue(Setting.MAX_NESTING),
            intValue(Setting.MAX_CHILDREN),
            intValue(Setting.MAX_SAVEPOINTS),
            intValue(Setting.MAX_FRAME_BYTES),
            value(Setting.MAX_QUEUED_BYTES),
            value(Setting.REQUEST_BYTES),
            value(Setting.REPLY_BYTES),
            intValue(Setting.MAX_DATABASES),
            value(Setting.MAX_DATA_BYTES));
    return new Engine.Options(
        mainScheme,
        limits,
        value(Setting.CACHE_BYTES) / shards,
        value(Setting.HISTORY_BYTES) / shards);
  }

  /** Returns a frame length that holds a full page, and then the largest row. */
  long neededFrameBytes() {
    return 2 * Limits.PAGE_BYTES
        + 2 * value(Setting.MAX_KEY_BYTES)
        + value(Setting.MAX_VALUE_BYTES);
  }
}
