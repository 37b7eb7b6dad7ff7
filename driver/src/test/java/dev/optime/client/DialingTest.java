package dev.optime.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Table;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.io.IOException;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.assertj.core.api.AbstractThrowableAssert;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How a client finds a leader, follows it, and explains that there is none. */
class DialingTest {
  private static final Table<String, Long> COUNTS = Table.of("counts", Codec.STRING, Codec.LONG);
  private static final Reply NO_LEADER = new Reply.Redirect("");
  private static final Reply DISK_FULL = new Failure(ErrorCode.STORAGE, "the disk is full");

  /** Far beyond a test's own, so that whatever ends in time was not ended by the timeout. */
  private static final int HOUR_MILLIS = 3_600_000;

  private final ScriptedServer a = new ScriptedServer();
  private final ScriptedServer b = new ScriptedServer();
  private final ScriptedServer c = new ScriptedServer();
  private final List<Client> clients = new ArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();

  DialingTest() throws IOException {}

  @AfterEach
  void stop() throws IOException {
    clients.forEach(Client::close);
    threads.shutdownNow();
    a.close();
    b.close();
    c.close();
  }

  @Test
  void aRedirectIsFollowedBeyondTheUrlAndRemembered() throws Exception {
    a.follows(c);
    Client client = connect(HOUR_MILLIS, a);
    c.cut();
    await(add(client, false));
    assertThat(a.count(Request.Hello.class)).isOne();
    assertThat(c.count(Request.Hello.class)).isEqualTo(2);
  }

  /** An address with an unknown interface fails to resolve without asking a name server. */
  @ParameterizedTest
  @ValueSource(strings = {"", "not a host", "[::1%nowhere]:1", "dead", "frozen", "itself"})
  void aUselessHintLeadsOnToTheNextHost(String hint) throws Exception {
    c.frozen = true;
    if (hint.equals("dead")) {
      c.close();
    }
    a.says(
        new Reply.Redirect(
            switch (hint) {
              case "dead", "frozen" -> c.address();
              case "itself" -> a.address();
              default -> hint;
            }));
    await(add(connect(HOUR_MILLIS, a, b), false));
    assertThat(b.count(Request.Commit.class)).isOne();
    eventually(() -> c.openSockets() == 0);
  }

  @Test
  void aSlowLeaderIsNotGivenUpWhileTheOthersAreAsked() throws Exception {
    a.onHello =
        () -> {
          eventually(() -> b.count(Request.Hello.class) >= 2);
          return ScriptedServer.WELCOME;
        };
    b.follows(a);
    connect(HOUR_MILLIS, a, b);
    assertThat(a.count(Request.Hello.class)).isOne();
  }

  @ParameterizedTest
  @CsvSource({"false,COMMITTED", "false,ABORTED", "true,COMMITTED", "true,ABORTED"})
  void aCommitIsSettledWithTheNextLeader(boolean async, Reply.Outcome outcome) throws Exception {
    Client client = connect(HOUR_MILLIS, a, b);
    b.says(NO_LEADER);
    b.outcome = outcome;
    a.failsInCommit(NO_LEADER);
    Future<?> work = add(client, async);
    eventually(() -> a.count(Request.Hello.class) >= 3);
    b.says(ScriptedServer.WELCOME);
    await(work);
    assertThat(b.count(Request.Resolve.class)).isOne();
    assertThat(b.count(Request.Commit.class)).isEqualTo(outcome == Reply.Outcome.ABORTED ? 1 : 0);
  }

  @Test
  void aFrozenLeaderIsLeftWhileTheOthersStillNameIt() throws Exception {
    b.follows(a);
    c.follows(a);
    Client client = connect(HOUR_MILLIS, a, b, c);
    a.frozen = true;
    Future<?> work = add(client, false);
    eventually(() -> c.count(Request.Hello.class) >= 2);
    c.says(ScriptedServer.WELCOME);
    await(work);
    assertThat(c.count(Request.Resolve.class)).isOne();
    assertThat(a.count(Request.Hello.class)).as("no second round was needed").isEqualTo(2);
  }

  @Test
  void onlyACallThatHasSomewhereElseToGoLeavesASilentSocketEarly() {
    Timing cluster = new Timing(30_000, true);
    Timing single = new Timing(30_000, false);
    assertThat(cluster.silentTicks(true) * cluster.tickNanos()).isEqualTo(2_500_000_000L);
    assertThat(cluster.silentTicks(false) * cluster.tickNanos()).isGreaterThan(10_000_000_000L);
    assertThat(single.silentTicks(true) * single.tickNanos()).isGreaterThan(10_000_000_000L);
  }

  @Test
  void connectWaitsOutAnElection() throws Exception {
    a.says(NO_LEADER);
    b.says(NO_LEADER);
    Future<Client> connecting = threads.submit(() -> connect(HOUR_MILLIS, a, b));
    eventually(() -> b.count(Request.Hello.class) >= 2);
    b.says(ScriptedServer.WELCOME);
    await(add(await(connecting), true));
  }

  @Test
  void connectWaitsOutACrowdOfLogins() {
    a.onHello =
        () -> {
          a.says(ScriptedServer.WELCOME);
          return new Failure(ErrorCode.OVERLOADED, "too many logins");
        };
    connect(HOUR_MILLIS, a);
    assertThat(a.count(Request.Hello.class)).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void withoutAMajorityEveryCallSaysSo(boolean oneIsFrozen) throws Exception {
    Client client = connect(1000, a, b, c);
    a.follows(b);
    b.follows(a);
    c.says(DISK_FULL);
    c.frozen = oneIsFrozen;
    a.cut();
    eventually(
        () -> catchThrowable(client.admin()::tables) != null && b.count(Request.Hello.class) > 0);
    List<Future<?>> calls =
        List.of(
            threads.submit(() -> connect(1000, a, b, c)),
            threads.submit(() -> client.admin().dropTable("t")),
            threads.submit(() -> commitOnce(client)),
            client.asyncConnection().read(COUNTS, "k"),
            add(client, false),
            add(client, true));
    for (Future<?> call : calls) {
      assertFails(
          ErrorCode.NO_LEADER,
          () -> await(call),
          "no majority",
          a.address(),
          b.address(),
          c.address());
    }
  }

  @Test
  void aFailedDiskIsReportedAtOnceAndForgottenWhenItIsBack() throws Exception {
    Client client = connect(HOUR_MILLIS, a);
    a.failsInCommit(DISK_FULL);
    Future<?> inDoubt = add(client, false);
    eventually(() -> a.count(Request.Hello.class) >= 3);
    assertFails(ErrorCode.STORAGE, () -> await(add(client, false)), "disk is full");
    assertFails(ErrorCode.STORAGE, () -> await(add(client, true)), "disk is full");
    assertThat(inDoubt).isNotDone();
    a.says(ScriptedServer.WELCOME);
    await(inDoubt);
    await(add(client, false));
    assertThat(a.count(Request.Commit.class)).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anUnknownOutcomeNamesWhatWasInTheWay(boolean disk) {
    Client client = connect(1000, a);
    a.failsInCommit(disk ? DISK_FULL : NO_LEADER);
    assertFails(
        ErrorCode.OUTCOME_UNKNOWN,
        () -> await(add(client, disk)),
        disk ? "disk is full" : "no majority");
  }

  @Test
  void oneMembersFailedDiskDoesNotHideTheLeader() throws Exception {
    a.says(DISK_FULL);
    await(add(connect(HOUR_MILLIS, a, b), false));
  }

  @ParameterizedTest
  @EnumSource(names = {"LOGIN_FAILED", "PERMISSION_DENIED", "TOO_MANY_SOCKETS", "STORAGE", "TLS"})
  void aLeadersRefusalIsNotRetried(ErrorCode code) throws Exception {
    a.follows(b);
    Client client = connect(HOUR_MILLIS, a, b);
    b.says(new Failure(code, "not you"));
    assertFails(code, () -> connect(HOUR_MILLIS, a, b), "not you");
    assertThat(b.count(Request.Hello.class)).isEqualTo(2);
    b.cut();
    // Not a commit, which would be in doubt if it left before the driver had noticed the cut.
    assertFails(code, () -> client.run(tx -> tx.read(COUNTS, "k")), "not you");
  }

  @ParameterizedTest
  @CsvSource({
    "LOGIN_FAILED,28000,SQLInvalidAuthorizationSpecException",
    "PERMISSION_DENIED,42501,SQLSyntaxErrorException",
    "TOO_MANY_SOCKETS,53300,SQLTransientException",
    "STORAGE,58030,SQLNonTransientException",
    "TLS,08001,SQLNonTransientConnectionException"
  })
  void jdbcGivesEachRefusalItsState(ErrorCode code, String state, String type) {
    a.says(new Failure(code, "not you"));
    Throwable thrown =
        catchThrowable(() -> DriverManager.getConnection("jdbc:optime://" + a.address()));
    assertThat(thrown.getClass().getSimpleName()).isEqualTo(type);
    assertThat(((SQLException) thrown).getSQLState()).isEqualTo(state);
  }

  @Test
  void aPasswordFollowsNoRedirectBeyondLoopback() {
    a.follows(b);
    Url url =
        Url.of(
            UrlText.parse("optime://me:hunter2@" + a.address() + "?timeoutMillis=" + HOUR_MILLIS));
    Line line = new Line(new Dialer(url, address -> address.getPort() == a.port()));
    try {
      assertFails(ErrorCode.TLS, line::connect, "only over TLS", b.address())
          .hasMessageNotContaining("hunter2");
    } finally {
      line.close();
    }
    assertThat(((Request.Hello) a.heard.get(0)).password()).isEqualTo("hunter2");
    assertThat(b.heard).isEmpty();
  }

  @Test
  void closingCancelsASlowCommitAndGivesUpOnOneInDoubt() throws Exception {
    Client slow = connect(HOUR_MILLIS, a);
    a.onCommit = () -> null;
    a.onCancel = () -> new Failure(ErrorCode.CANCELLED, "cancelled");
    Client cutOff = connect(HOUR_MILLIS, b);
    b.failsInCommit(NO_LEADER);
    Future<?> cancelled = add(slow, true);
    Future<?> inDoubt = add(cutOff, false);
    eventually(() -> b.count(Request.Hello.class) >= 2);

    Future<?> closing = threads.submit(cutOff::close);
    slow.close();
    await(closing);
    assertFails(ErrorCode.INVALID_STATE, () -> await(cancelled), "client is closed");
    assertFails(ErrorCode.OUTCOME_UNKNOWN, () -> await(inDoubt), "client was closed");
  }

  private Client connect(int timeoutMillis, ScriptedServer... hosts) {
    List<String> addresses = List.of(hosts).stream().map(ScriptedServer::address).toList();
    Client client =
        Optime.connect(
            "optime://" + String.join(",", addresses) + "?timeoutMillis=" + timeoutMillis);
    clients.add(client);
    return client;
  }

  private Future<?> add(Client client, boolean async) {
    return async
        ? client.runAsync(tx -> tx.add(COUNTS, "k", 1))
        : CompletableFuture.runAsync(() -> client.connection().add(COUNTS, "k", 1), threads);
  }

  private static void commitOnce(Client client) {
    try (Connection connection = client.connection()) {
      connection.begin();
      connection.add(COUNTS, "k", 1);
      connection.commit();
    }
  }

  private static <T> T await(Future<T> future) throws Exception {
    try {
      return future.get(60, SECONDS);
    } catch (ExecutionException e) {
      throw (Exception) e.getCause();
    }
  }

  private static AbstractThrowableAssert<?, Throwable> assertFails(
      ErrorCode code, ThrowingCallable call, String... words) {
    return assertThat(catchThrowable(call))
        .isInstanceOfSatisfying(
            OptimeException.class, e -> assertThat(e.code()).as(e.toString()).isEqualTo(code))
        .hasMessageContainingAll(words);
  }

  private static void eventually(BooleanSupplier condition) {
    long deadline = System.nanoTime() + SECONDS.toNanos(60);
    while (!condition.getAsBoolean()) {
      assertThat(deadline - System.nanoTime()).as("time left for the condition").isPositive();
      LockSupport.parkNanos(MILLISECONDS.toNanos(1));
    }
  }
}
