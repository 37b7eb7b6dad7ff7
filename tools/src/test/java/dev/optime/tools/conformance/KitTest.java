package dev.optime.tools.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.Server;
import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.conformance.Options.Limit;
import dev.optime.tools.conformance.Result.Verdict;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the kit against the real server, and holds it to the specification. */
class KitTest {
  private static final Map<String, Report> REPORTS = new HashMap<>();
  private static Server server;

  /** The runs mostly wait, so they all go at once. */
  @BeforeAll
  static void runEverything(@TempDir Path folder) throws Exception {
    server =
        Server.builder()
            .memoryOnly()
            .port(0)
            .set("maxValueBytes", "300000")
            .set("maxTransactionBytes", "1000000")
            .set("maxNesting", "20")
            .set("maxChildren", "30")
            .set("maxSavepoints", "40")
            .start();
    try (Wire wire = userSocket()) {
      wire.play(1, "CREATE_DATABASE conformance-mine; BEGIN; WRITE t k mine; COMMIT -> OK; OK");
    }
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      Map<String, Future<Report>> runs = new HashMap<>();
      runs.put("limits", threads.submit(() -> checkLimits(folder.resolve("limits"))));
      runs.put("memory", threads.submit(() -> checkMemory(folder.resolve("memory"))));
      runs.put("capacity", threads.submit(KitTest::checkCapacity));
      runs.put("secure", threads.submit(() -> checkSecure(folder.resolve("secure"))));
      runs.put("cluster", threads.submit(() -> checkThroughAFollower(folder.resolve("cluster"))));
      for (String scheme : schemes()) {
        runs.put(scheme, threads.submit(() -> checkScheme(scheme)));
      }
      for (Map.Entry<String, Future<Report>> run : runs.entrySet()) {
        REPORTS.put(run.getKey(), run.getValue().get());
      }
    } finally {
      threads.shutdownNow();
    }
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  static List<String> schemes() {
    return Schemes.names();
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void theServerConforms(String scheme) {
    assertThat(Servers.lines(REPORTS.get(scheme), Verdict.FAILED)).isEmpty();
    assertThat(REPORTS.get(scheme).results()).hasSameSizeAs(Check.all());
  }

  @ParameterizedTest
  @ValueSource(strings = {"limits", "memory", "capacity", "secure", "cluster"})
  void itConformsHoweverItIsRun(String run) {
    assertThat(Servers.lines(REPORTS.get(run), Verdict.FAILED)).isEmpty();
  }

  @Test
  void aServerWithoutUsersGetsNoneEvenIfTheUrlHasALogin() {
    Endpoint login = Servers.loopback(server.port()).as("ann", "tulip");
    Report report = Servers.check(login, Servers.TIMEOUT_MILLIS, "10.4", "11.4");
    assertThat(report.results())
        .isNotEmpty()
        .allSatisfy(result -> assertThat(result.detail()).contains("lock its owner out"));
    try (Wire wire = userSocket()) {
      assertThat(Reports.users(wire, "list")).isEmpty();
    }
  }

  @Test
  void usersDataIsLeftAloneAndScratchDatabasesAreDropped() {
    assertThat(Servers.databases(server.url())).containsExactly("conformance-mine", "main");
    try (Wire wire = userSocket()) {
      wire.play(1, "LIST_TABLES; BEGIN -> TABLES [t string string]");
      Pages.scan(wire, "SCAN t '' none 9", "[k mine]");
    }
  }

  @Test
  void everyRuleHasACheckAndEveryCheckARule() throws IOException {
    assertThat(Check.all().stream().map(Check::rule).distinct())
        .containsExactlyElementsOf(specified("^- \\*\\*(\\d+\\.\\d+)\\*\\*"));
  }

  @Test
  void onlyWhatNoClientCanSeeNeverPasses() {
    Set<String> passed =
        REPORTS.values().stream()
            .flatMap(report -> report.results().stream())
            .filter(result -> result.verdict() == Verdict.PASSED)
            .map(Result::title)
            .collect(Collectors.toSet());
    assertThat(
            Check.all().stream().filter(check -> !passed.contains(check.title())).map(Check::rule))
        .containsExactly("7.3", "9.5", "10.3"); // The last needs a socket that leaves the machine.
  }

  @Test
  void everyMessageAndErrorCrossesTheWire() throws IOException {
    Set<String> unseen =
        new TreeSet<>(specified("^\\| (?:`\\w\\w`|\\d+) \\| `([A-Z_]+)` \\|(?! Never sent)"));
    assertThat(unseen).hasSize(Message.values().length + Code.values().length);
    REPORTS.values().forEach(report -> unseen.removeAll(report.seen()));
    assertThat(unseen).containsExactly("INTERNAL", "STORAGE");
  }

  @Test
  void theKitHasTheNumbersOfTheSpecification() throws IOException {
    assertThat(
            Arrays.stream(Message.values())
                .map(each -> "`%02X` | `%s`".formatted(each.opcode, each)))
        .containsExactlyElementsOf(specified("^\\| (`\\w\\w` \\| `[A-Z_]+`)"));
    assertThat(Arrays.stream(Code.values()).map(each -> "%s | `%s`".formatted(each.number, each)))
        .containsExactlyElementsOf(specified("^\\| (\\d+ \\| `[A-Z_]+`) \\|(?! Never sent)"));
  }

  private static Report checkScheme(String scheme) {
    Map<Limit, Long> limits =
        Map.of(
            Limit.TRANSACTION_BYTES,
            1_000_000L,
            Limit.MAX_CHILDREN,
            30L,
            Limit.MAX_SAVEPOINTS,
            40L);
    return Kit.run(
        new Options(
            Servers.loopback(server.port()),
            "main",
            scheme,
            List.of(),
            Servers.TIMEOUT_MILLIS,
            limits,
            false,
            false,
            null),
        result -> {});
  }

  private static Report checkLimits(Path folder) {
    Map<Limit, Long> limits = Map.of(Limit.IDLE_MILLIS, 5000L);
    Server.Builder builder = Server.builder().data(folder).set("idleTimeoutMillis", "5000");
    AtomicReference<Server> current = new AtomicReference<>(builder.port(0).start());
    int port = current.get().port();
    Runnable restart =
        () -> {
          current.get().close();
          current.set(builder.port(port).start());
        };
    List<String> rules = List.of("3.1", "6.15", "7.2", "8.7", "8.10");
    try {
      return Kit.run(
          new Options(
              Servers.loopback(port),
              "main",
              "",
              rules,
              Servers.TIMEOUT_MILLIS,
              limits,
              true,
              true,
              restart),
          result -> {});
    } finally {
      current.get().close();
    }
  }

  private static Report checkMemory(Path folder) {
    Map<Limit, Long> limits =
        Map.of(Limit.WORKSPACE_BYTES, 4_000_000L, Limit.HISTORY_BYTES, 2_000_001L);
    try (Server small =
        Server.builder()
            .data(folder)
            .port(0)
            .set("workspaceBytes", "4000000")
            .set("cacheBytes", "1")
            .set("historyBytes", "2000000")
            .start()) {
      return Kit.run(
          new Options(
              Servers.loopback(small.port()),
              "main",
              "",
              List.of("9.4"),
              Servers.TIMEOUT_MILLIS,
              limits,
              false,
              true,
              null),
          result -> {});
    }
  }

  private static Report checkCapacity() {
    Map<Limit, Long> limits =
        Map.of(
            Limit.MAX_SOCKETS,
            40L,
            Limit.MAX_DATABASES,
            20L,
            Limit.REQUEST_BYTES,
            2L << 20,
            Limit.DATA_BYTES,
            1_000_000L);
    try (Server small =
        Server.builder()
            .memoryOnly()
            .port(0)
            .set("maxSockets", "40")
            .set("maxDatabases", "20")
            .set("maxValueBytes", "100000")
            .set("maxFrameBytes", "1MiB")
            .set("requestBytes", "2MiB")
            .set("maxDataBytes", "1000000")
            .start()) {
      return Kit.run(
          new Options(
              Servers.loopback(small.port()),
              "main",
              "",
              List.of("3.8", "5.5", "8.2", "9.6"),
              Servers.TIMEOUT_MILLIS,
              limits,
              false,
              true,
              null),
          result -> {});
    }
  }

  /** Every check, over TLS and with a login. */
  private static Report checkSecure(Path folder) throws Exception {
    try (SecureServer secure = new SecureServer(folder)) {
      Report report = Servers.check(secure.endpoint(), Servers.TIMEOUT_MILLIS);
      try (Wire wire = new Wire(new Run(secure.endpoint(), Servers.TIMEOUT_MILLIS)).greet("main")) {
        assertThat(Reports.users(wire, "list"))
            .containsExactly(Map.of("user", "admin", "database", "*", "right", "admin"));
      }
      return report;
    }
  }

  /** One folder plays all the members, and each election moves it to another port. */
  private static Report checkThroughAFollower(Path folder) throws IOException {
    Server.Builder builder = Server.builder().data(folder).port(0);
    AtomicReference<Server> leader = new AtomicReference<>(builder.start());
    AtomicBoolean electing = new AtomicBoolean(true);
    Runnable elect =
        () -> {
          leader.get().close();
          leader.set(builder.start());
          electing.set(true);
        };
    try (Impostor follower =
        Impostor.follower(
            () -> electing.getAndSet(false) ? "" : "localhost:" + leader.get().port())) {
      return Kit.run(
          new Options(
              Servers.loopback(follower.port()),
              "main",
              "",
              List.of("11.6", "12"),
              Servers.TIMEOUT_MILLIS,
              Map.of(),
              false,
              false,
              elect),
          result -> {});
    } finally {
      leader.get().close();
    }
  }

  private static Wire userSocket() {
    Wire wire =
        new Wire(new Run(Servers.loopback(server.port()), Servers.TIMEOUT_MILLIS)).greet("main");
    wire.send(0, "BIND t t string string");
    return wire;
  }

  private static List<String> specified(String pattern) throws IOException {
    return Pattern.compile(pattern, Pattern.MULTILINE)
        .matcher(Files.readString(Servers.ROOT.resolve("protocol-spec.md")))
        .results()
        .map(found -> found.group(1))
        .toList();
  }
}
