package dev.optime.tools.config;

import dev.optime.engine.Server;
import dev.optime.engine.scheme.Schemes;
import dev.optime.engine.settings.Knob;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The settings that an operator gave, from all three sources. Each mistake is an {@link
 * IllegalArgumentException} that says where it was made. One thread uses it.
 */
public final class Configuration {
  private final Map<String, Given> settings = new LinkedHashMap<>();

  /**
   * Reads them.
   *
   * @param flags the values of the settings' own flags, by the settings' names
   * @param set the pairs of {@code --set}
   * @param file the file that a flag names, if one does
   */
  public Configuration(
      Map<String, String> flags,
      Map<String, String> set,
      Map<String, String> environment,
      @Nullable String file) {
    String named = file != null ? file : environment.getOrDefault(Environment.CONFIG, "");
    if (file != null && file.isEmpty()) {
      throw new IllegalArgumentException("--config is empty");
    }
    if (!named.isEmpty()) {
      overlay(PropertiesFile.read(Path.of(named)));
    }
    overlay(Environment.read(environment));
    overlay(commandLine(flags, set));
  }

  /** Describes the server. */
  public Server.Builder builder() {
    if (!settings.containsKey("data") && !memoryOnly(settings)) {
      throw new IllegalArgumentException("give --data DIR, or --memory");
    }
    Server.Builder builder = Server.builder();
    settings.forEach((name, given) -> apply(builder, name, given));
    return builder;
  }

  /** Returns each setting that was given, as a line of a file, after one that says where. */
  public List<String> lines() {
    return Names.ALL.stream()
        .map(Knob::name)
        .<String>mapMulti(
            (name, lines) -> {
              Given given = settings.get(name);
              if (given != null) {
                lines.accept("# " + given.origin());
                lines.accept(name + "=" + given.value());
              }
            })
        .toList();
  }

  private static Map<String, Given> commandLine(
      Map<String, String> flags, Map<String, String> set) {
    Map<String, Given> given = new LinkedHashMap<>();
    flags.forEach((name, value) -> given.put(name, new Given(value, Names.flag(name))));
    set.forEach(
        (spelt, value) -> {
          String name = Names.find(spelt, UnaryOperator.identity(), "--set: ");
          if (given.put(name, new Given(value, "--set " + name)) != null) {
            throw new IllegalArgumentException(
                "give " + Names.flag(name) + " or --set " + name + ", not both");
          }
        });
    return given;
  }

  /** A folder and memory are two answers to one question, so either replaces the other. */
  private void overlay(Map<String, Given> source) {
    // A value that a later source replaces is still a mistake, waiting for the day when it is not.
    source.forEach((name, given) -> apply(Server.builder(), name, given));
    Given data = source.get("data");
    if (memoryOnly(source)) {
      if (data != null) {
        throw new IllegalArgumentException(
            data.origin() + ": give a data folder or memory, not both");
      }
      settings.remove("data");
    } else if (data != null) {
      settings.remove("memory");
    }
    settings.putAll(source);
  }

  private static boolean memoryOnly(Map<String, Given> source) {
    Given memory = source.get("memory");
    return memory != null && Knob.isTrue(memory.origin(), memory.value());
  }

  private static void apply(Server.Builder builder, String name, Given given) {
    String value = given.value();
    String origin = given.origin();
    if (value.isBlank()) {
      throw new IllegalArgumentException(origin + " is empty");
    }
    if (value.startsWith("~/")) {
      throw new IllegalArgumentException(origin + " starts with ~, which only a shell expands");
    }
    try {
      switch (name) {
        case "data" -> builder.data(Path.of(value));
        case "memory" -> {
          if (Knob.isTrue(name, value)) {
            builder.memoryOnly();
          }
        }
        case "host" -> builder.host(value);
        case "port" -> builder.port(Knob.port(name, value));
        case "scheme" -> builder.scheme(knownScheme(value));
        default -> builder.set(name, value);
      }
    } catch (IllegalArgumentException e) {
      String why = String.valueOf(e.getMessage());
      throw new IllegalArgumentException(
          origin + (why.startsWith(name + " ") ? why.substring(name.length()) : ": " + why), e);
    }
  }

  private static String knownScheme(String text) {
    String name = text.split(":", 2)[0];
    if (!Schemes.names().contains(name)) {
      throw new IllegalArgumentException(
          "there is no scheme '" + name + "'; choose from " + String.join(", ", Schemes.names()));
    }
    return text;
  }
}
