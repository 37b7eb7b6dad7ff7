package dev.optime.engine;

import static dev.optime.engine.Logins.code;
import static dev.optime.engine.Logins.password;
import static dev.optime.engine.Logins.rows;
import static dev.optime.engine.Logins.user;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.ErrorCode;
import dev.optime.engine.log.WatchedDisk;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Logins, and what a change of users does to open sockets. */
class UsersTest {
  private static final byte[] KEY = {1};
  private static final Request BEGIN = new Request.Begin(false, 0);
  private static final Request READ = new Request.Read(0, false, List.of(KEY));
  private static final Request WRITE = new Request.Write(0, KEY, Protocol.encodeLong(1));
  private static final Request LOCK = new Request.Lock(0, true, null);
  private static final Request FLUSH = new Request.Flush();
  private static final Request COMMIT = new Request.Commit(1);
  private static final Reply OK = new Reply.Ok();

  @TempDir Path folder;
  private Logins logins;
  private RawClient root;

  @AfterEach
  void stop() throws IOException {
    if (logins != null) {
      logins.close();
    }
  }

  @Test
  void theFirstUserEndsTheTimeWithoutLogins() throws IOException {
    start(Server.builder().memoryOnly());
    RawClient creator = logins.anonymous();
    RawClient bystander = logins.anonymous();
    assertThat(bystander.ask(1, BEGIN, WRITE, FLUSH)).isEqualTo(OK);
    RawClient hopeful = logins.logIn("root", "main");

    assertThat(rows(user(creator, "create", "root", password("root"))))
        .containsExactly(List.of("root", "*", "admin"));

    for (RawClient client : List.of(creator, bystander, hopeful)) {
      assertEvicted(client);
    }
    assertThat(code(logins.connect().ask(0, new Request.Hello(1, 1, 0, "nowhere", 0))))
        .isEqualTo(ErrorCode.LOGIN_FAILED);
    root = logins.logIn("root", "main");
    assertThat(root.welcome.capabilities()).isEqualTo(Protocol.LOGIN);
    assertThat(((Reply.Values) root.ask(1, BEGIN, READ)).values()).containsOnlyNulls();
  }

  @Test
  void onlyOneOfTwoCanBeTheFirstUser() throws IOException {
    start(Server.builder().memoryOnly());
    RawClient racer = logins.anonymous();

    racer.send(1, new AdminRequest.Command(List.of("user", "create", "a", password("a"))));
    racer.send(2, new AdminRequest.Command(List.of("user", "create", "b", password("b"))));
    while (racer.receive() != null) {
      // The second may be refused, or be cut off with the socket.
    }

    assertThat(rows(user(logins.logIn("a", "main"), "list")))
        .containsExactly(List.of("a", "*", "admin"));
  }

  @Test
  void anUnknownUserLooksLikeAWrongPassword() throws IOException {
    startWithAlice("read");

    Reply wrong = logins.greet("alice", "wrong", "shop");

    assertThat(code(wrong)).isEqualTo(ErrorCode.LOGIN_FAILED);
    assertThat(logins.greet("nobody", "wrong", "shop")).isEqualTo(wrong);
    assertThat(logins.greet("root", "", "nowhere")).isEqualTo(wrong);
    assertThat(logins.greet("alice", password("alice") + "\0", "shop")).isEqualTo(wrong);
    logins.logIn("alice", "shop");
  }

  @Test
  void requestsBehindAFailedLoginNeverRun() throws IOException {
    startWithAlice("write");
    RawClient eager = logins.connect();

    eager.send(0, Logins.hello("alice", "wrong", "shop"), new Request.Ping());

    assertEvicted(eager);
  }

  @Test
  void aUserLearnsOnlyOfItsOwnDatabases() throws IOException {
    startWithAlice("read");
    assertThat(root.ask(1, new AdminRequest.CreateDatabase("hidden", ""))).isEqualTo(OK);

    for (String database : List.of("hidden", "absent")) {
      assertThat(code(logins.greet("alice", password("alice"), database)))
          .isEqualTo(ErrorCode.PERMISSION_DENIED);
    }
    RawClient alice = logins.logIn("alice", "main");
    assertThat(code(alice.ask(1, BEGIN, READ))).isEqualTo(ErrorCode.PERMISSION_DENIED);
    assertThat(databases(alice)).containsExactly("shop");
    rows(user(root, "grant", "alice", "read", "*"));
    assertThat(databases(alice)).containsExactly("hidden", "main", "shop");
  }

  @Test
  void aReaderHoldsUpNoWriter() throws IOException {
    startWithAlice("read");
    assertThat(root.ask(1, new AdminRequest.ChangeScheme("shop", "locking"))).isEqualTo(OK);
    RawClient alice = logins.logIn("alice", "shop");
    assertThat(code(alice.ask(1, new Request.Begin(false, true, 1000), READ))).isNull();

    assertThat(logins.logIn("root", "shop").ask(1, BEGIN, LOCK, WRITE, COMMIT)).isEqualTo(OK);
  }

  @Test
  void losingARightAbortsWhatNeededIt() throws IOException {
    startWithAlice("write");
    RawClient alice = logins.logIn("alice", "shop");
    assertThat(code(alice.ask(2, new Request.Begin(true, 0), READ))).isNull();
    assertThat(alice.ask(1, BEGIN, LOCK, WRITE, FLUSH)).isEqualTo(OK);

    rows(user(root, "grant", "alice", "read", "shop"));

    assertThat(logins.logIn("root", "shop").ask(1, BEGIN, LOCK, COMMIT)).isEqualTo(OK);
    assertThat(code(alice.ask(1, COMMIT))).isEqualTo(ErrorCode.PERMISSION_DENIED);
    assertThat(code(alice.ask(2, READ))).isNull();

    rows(user(root, "revoke", "alice", "shop"));

    assertThat(code(alice.ask(2, READ))).isEqualTo(ErrorCode.PERMISSION_DENIED);
  }

  @Test
  void losingARightWithdrawsAWaitingDrop() throws IOException {
    startWithAlice("admin");
    RawClient holder = logins.logIn("root", "shop");
    assertThat(holder.ask(1, BEGIN, WRITE, COMMIT)).isEqualTo(OK);
    assertThat(holder.ask(1, BEGIN, LOCK, FLUSH)).isEqualTo(OK);
    RawClient alice = logins.logIn("alice", "shop");
    alice.send(1, new AdminRequest.DropTable("t"));
    assertThat(alice.ask(0, new Request.Ping())).isEqualTo(OK);

    rows(user(root, "grant", "alice", "write", "shop"));

    assertThat(code(alice.receive())).isEqualTo(ErrorCode.PERMISSION_DENIED);
  }

  @RepeatedTest(3)
  void aDroppedUserHearsOfItsDecidedCommitsAndIsClosed() throws Exception {
    WatchedDisk disk = new WatchedDisk();
    start(Server.builder().data(folder).disk(disk));
    addAlice("write");
    RawClient alice = logins.logIn("alice", "shop");
    disk.hold();
    try {
      root.send(1, new AdminRequest.Command(List.of("user", "drop", "alice")));
      disk.awaitHeld();
      alice.send(1, BEGIN, WRITE, COMMIT);
      assertThat(alice.ask(0, new Request.Ping())).isEqualTo(OK);
    } finally {
      disk.letGo();
    }

    assertThat(rows(root.receive())).isEmpty();
    Reply answer = alice.receive();
    boolean committed = answer.equals(OK);
    assertThat(code(committed ? alice.receive() : answer)).isEqualTo(ErrorCode.LOGIN_FAILED);
    Reply.Values stored = (Reply.Values) logins.logIn("root", "shop").ask(1, BEGIN, READ);
    assertThat(stored.values().get(0) != null).isEqualTo(committed);
    assertThat(code(logins.greet("alice", password("alice"), "shop")))
        .isEqualTo(ErrorCode.LOGIN_FAILED);
  }

  @Test
  void aNewPasswordVoidsTheOldAndClosesNothing() throws IOException {
    startWithAlice("read");
    RawClient alice = logins.logIn("alice", "shop");

    rows(user(alice, "password", "alice", "+ % @ # & = : / é"));

    assertThat(code(alice.ask(1, BEGIN, READ))).isNull();
    assertThat(code(logins.greet("alice", password("alice"), "shop")))
        .isEqualTo(ErrorCode.LOGIN_FAILED);
    assertThat(code(logins.greet("alice", "+ % @ # & = : / é", "shop"))).isNull();
  }

  @Test
  void aDatabaseThatIsCreatedAgainInheritsNoGrants() throws IOException {
    startWithAlice("admin");
    RawClient alice = logins.logIn("alice", "shop");

    for (Request request :
        List.of(
            new AdminRequest.DropDatabase("shop"),
            new AdminRequest.CreateDatabase("shop", ""),
            new AdminRequest.CreateDatabase("*", ""),
            new AdminRequest.DropDatabase("*"))) {
      assertThat(root.ask(1, request)).isEqualTo(OK);
    }

    assertThat(rows(user(root, "list")))
        .containsExactly(List.of("alice", "", ""), List.of("root", "*", "admin"));
    assertThat(code(alice.ask(1, new AdminRequest.DropDatabase("shop"))))
        .isEqualTo(ErrorCode.PERMISSION_DENIED);
    assertThat(code(alice.ask(1, BEGIN, READ))).isEqualTo(ErrorCode.NO_SUCH_DATABASE);
  }

  @Test
  void theLastAdminStays() throws IOException {
    startWithAlice("admin");

    assertThat(code(user(root, "drop", "root"))).isEqualTo(ErrorCode.INVALID_STATE);
    assertThat(code(user(root, "revoke", "root", "*"))).isEqualTo(ErrorCode.INVALID_STATE);
    assertThat(code(user(root, "grant", "root", "write", "*"))).isEqualTo(ErrorCode.INVALID_STATE);

    rows(user(root, "grant", "alice", "admin", "*"));
    assertThat(rows(user(root, "drop", "root"))).isEmpty();
    assertEvicted(root);
  }

  @Test
  void mistakesAreNamedAndQuoteNoPassword() throws IOException {
    startWithAlice("read");

    assertRefused(ErrorCode.ALREADY_EXISTS, "create", "alice", "hunter2");
    assertRefused(ErrorCode.NO_SUCH_USER, "password", "bob", "hunter2");
    assertRefused(ErrorCode.NO_SUCH_USER, "drop", "bob");
    assertRefused(ErrorCode.NO_SUCH_USER, "grant", "bob", "read", "shop");
    assertRefused(ErrorCode.NO_SUCH_DATABASE, "grant", "alice", "read", "shoop");
    assertRefused(ErrorCode.INVALID_ARGUMENT, "grant", "alice", "none", "shop");
    assertRefused(ErrorCode.INVALID_ARGUMENT, "revoke", "alice", "main");
    assertRefused(ErrorCode.INVALID_ARGUMENT, "create", "", "hunter2");
    assertRefused(ErrorCode.INVALID_ARGUMENT, "create", "bob", "");
    assertRefused(ErrorCode.INVALID_ARGUMENT, "create", "bob", "hunter2\n");
    assertRefused(ErrorCode.INVALID_ARGUMENT, "create", "bob", "hunter2".repeat(147));
    assertRefused(ErrorCode.INVALID_ARGUMENT, "create", "bob", "hunter2", "hunter2");
    assertRefused(ErrorCode.INVALID_ARGUMENT, "hunter2");
    assertRefused(ErrorCode.INVALID_ARGUMENT);
  }

  @Test
  void aListingComesInPages() throws IOException {
    start(Server.builder().memoryOnly());
    root = logins.root();
    List<String> names = new ArrayList<>(List.of("root"));
    for (int i = 1000; i < 2100; i++) {
      names.add("u" + i);
      rows(user(root, "create", "u" + i, "password"));
    }

    List<List<String>> first = rows(user(root, "list"));
    List<List<String>> second = rows(user(root, "list", first.get(first.size() - 1).get(0)));

    assertThat(first).hasSize(1000);
    assertThat(Stream.concat(first.stream(), second.stream()).map(row -> row.get(0)))
        .isEqualTo(names);
    assertThat(rows(user(root, "list", "u2099"))).isEmpty();
  }

  @Test
  void usersAndTheOwnersOfSessionsOutliveARestart() throws IOException {
    start(Server.builder().data(folder));
    addAlice("write");
    rows(user(root, "create", "bob", password("bob")));
    RawClient alice = logins.logIn("alice", "shop");
    assertThat(alice.ask(1, BEGIN, WRITE, COMMIT)).isEqualTo(OK);
    Request resolve = new Request.Resolve(alice.welcome.session(), 1, 1);
    List<List<String>> before = rows(user(root, "list"));

    start(Server.builder().data(folder));

    assertThat(rows(user(logins.logIn("root", "main"), "list"))).isEqualTo(before);
    assertThat(code(logins.logIn("bob", "main").ask(1, resolve)))
        .isEqualTo(ErrorCode.PERMISSION_DENIED);
    assertThat(logins.logIn("alice", "shop").ask(1, resolve)).isEqualTo(Reply.Outcome.COMMITTED);
    logins.close();
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        assertThat(Files.readString(file, ISO_8859_1).contains("secret of"))
            .as("%s", file)
            .isFalse();
      }
    }
  }

  @Test
  void thePasswordFileMakesTheFirstAdminAndCanResetIt() throws IOException {
    Path file = Files.writeString(folder.resolve("password"), password("admin") + "\r\n");
    Server.Builder builder =
        Server.builder().data(folder.resolve("data")).set("adminPasswordFile", file.toString());
    start(builder);
    RawClient admin = logins.logIn("admin", "main");
    rows(user(admin, "password", "admin", "lost"));
    rows(user(admin, "create", "heir", password("heir")));
    rows(user(admin, "grant", "heir", "admin", "*"));
    rows(user(admin, "revoke", "admin", "*"));

    start(builder);
    assertThat(code(logins.greet("admin", "lost", "main"))).isNull();

    start(builder.set("resetAdmin", "true"));
    assertThat(rows(user(logins.logIn("admin", "main"), "list")))
        .containsExactly(List.of("admin", "*", "admin"), List.of("heir", "*", "admin"));
  }

  private void start(Server.Builder builder) throws IOException {
    stop();
    logins = new Logins(builder);
  }

  private void startWithAlice(String right) throws IOException {
    start(Server.builder().memoryOnly());
    addAlice(right);
  }

  private void addAlice(String right) throws IOException {
    root = logins.root();
    assertThat(root.ask(1, new AdminRequest.CreateDatabase("shop", ""))).isEqualTo(OK);
    rows(user(root, "create", "alice", password("alice")));
    rows(user(root, "grant", "alice", right, "shop"));
  }

  private void assertRefused(ErrorCode expected, String... words) throws IOException {
    Reply reply = user(root, words);
    assertThat(code(reply)).as("%s", List.of(words)).isEqualTo(expected);
    assertThat(reply.toString()).doesNotContain("hunter2");
  }

  private static void assertEvicted(RawClient client) throws IOException {
    assertThat(code(client.receive())).isEqualTo(ErrorCode.LOGIN_FAILED);
    assertThat(client.lastStream()).isZero();
    assertThat(client.receive()).isNull();
  }

  private static List<String> databases(RawClient client) throws IOException {
    Reply.Databases page = (Reply.Databases) client.ask(9, new AdminRequest.ListDatabases(""));
    return page.databases().stream().map(DatabaseInfo::name).toList();
  }
}
