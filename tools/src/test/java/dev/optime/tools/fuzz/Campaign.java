package dev.optime.tools.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.optime.wire.Request;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One run of Jazzer, which needs a process of its own. */
public final class Campaign {
  /** A decoder with a planted bug, which shows that a run can find one. */
  static final String NEEDLE = "needle";

  /** Over the handshake's limit on a frame, so that both sides of that are reached. */
  private static final int MAX_INPUT_BYTES = 6000;

  /** An input that takes longer counts as a hang. */
  private static final int MAX_INPUT_SECONDS = 30;

  /** They watch for injection into what the targets never call, and double the time to start. */
  private static final List<String> SANITIZERS =
      List.of(
          "ClojureLangHooks",
          "Deserialization",
          "ExpressionLanguageInjection",
          "FilePathTraversal",
          "LdapInjection",
          "NamingContextLookup",
          "OsCommandInjection",
          "ReflectiveCall",
          "RegexInjection",
          "RegexRoadblocks",
          "ScriptEngineInjection",
          "ServerSideRequestForgery",
          "SqlInjection",
          "TemplateInjection",
          "UnsafeSanitizer",
          "XPathInjection",
          "XmlParserSsrfGuidance");

  private static Target target;

  /** What Jazzer printed is in {@code output}, with the input if one failed. */
  record Result(boolean passed, String output) {
    /** Returns libFuzzer's last count of executions and of covered edges. */
    String summary() {
      return output.lines().filter(line -> line.contains("DONE")).findFirst().orElse("");
    }
  }

  private Campaign() {}

  /** Jazzer calls this once. */
  public static void fuzzerInitialize(String[] arguments) {
    target = find(arguments[0]);
  }

  /** Jazzer calls this with each input. */
  public static void fuzzerTestOneInput(byte[] input) {
    target.check(input);
  }

  /**
   * Fuzzes a target up to a limit in libFuzzer's words. Its corpus and findings stay in {@code
   * folder}.
   */
  static Result run(String name, Path folder, long seed, String limit)
      throws IOException, InterruptedException {
    Target chosen = find(name);
    Path corpus = Files.createDirectories(folder.resolve("corpus"));
    int number = 0;
    for (byte[] input : chosen.seeds()) {
      Files.write(corpus.resolve("seed-" + number++), input);
    }
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=" + (limit.startsWith("-runs") ? 1 : 4),
                "-XX:-OmitStackTraceInFastThrow",
                "-XX:+EnableDynamicAgentLoading",
                "-Djdk.attach.allowAttachSelf=true",
                "--enable-native-access=ALL-UNNAMED",
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=error",
                "-Doptime.root=" + Examples.ROOT,
                "-cp",
                classPath(),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + Campaign.class.getName(),
                "--target_args=" + name,
                "--instrumentation_includes=" + String.join(File.pathSeparator, chosen.guides()),
                "--custom_hook_includes=" + String.join(File.pathSeparator, chosen.guides()),
                "--disabled_hooks="
                    + SANITIZERS.stream()
                        .map(each -> "com.code_intelligence.jazzer.sanitizers." + each)
                        .collect(Collectors.joining(File.pathSeparator)),
                "-seed=" + (seed + 1), // libFuzzer takes 0 to mean any.
                "-max_len=" + MAX_INPUT_BYTES,
                "-timeout=" + MAX_INPUT_SECONDS));
    command.add(limit);
    command.add(corpus.toString());
    Path output = folder.resolve("jazzer.log");
    Process jazzer =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      return new Result(jazzer.waitFor() == 0, Files.readString(output, ISO_8859_1));
    } finally {
      jazzer.destroyForcibly();
    }
  }

  /** Jazzer reads all of its class path when it starts, so it gets only what the targets use. */
  private static String classPath() {
    return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
        .filter(entry -> new File(entry).getName().matches("(.*classes|(optime|jazzer|slf4j)-.*)"))
        .collect(Collectors.joining(File.pathSeparator));
  }

  /** It is wrong about one read-only {@code BEGIN}, which no example has. */
  static Target needle() {
    return FrameTarget.with(
        true,
        message ->
            message instanceof Request.Begin begin && begin.readOnly() && begin.losses() == 2
                ? new Request.Begin(true, 0)
                : message);
  }

  private static Target find(String name) {
    return name.equals(NEEDLE) ? needle() : Target.named(name);
  }
}
