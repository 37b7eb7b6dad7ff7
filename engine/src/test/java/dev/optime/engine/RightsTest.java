package dev.optime.engine;

import static dev.optime.engine.Logins.code;
import static dev.optime.engine.Logins.password;
import static dev.optime.engine.Logins.rows;
import static dev.optime.engine.Logins.user;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.ErrorCode;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.ScopeRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each kind of request is refused with every right below its own, and runs with the others. */
class RightsTest {
  private static final byte[] KEY = {1};
  private static final Request BEGIN = new Request.Begin(false, 0);
  private static final Request DECLARED = new Request.Begin(false, true, 0);
  private static final Request FLUSH = new Request.Flush();
  private static final Request SAVEPOINT = new ScopeRequest.Savepoint(1);
  private static final Request NEST = new ScopeRequest.Nest(1);
  private static final Request SELECT = new ScopeRequest.Select(1);

  /** Stands for a session of another user. */
  private static final Request RESOLVE = new Request.Resolve(0, 1, 1);

  /** These touch only the socket itself. A socket with no login gets no further than the first. */
  private static final Set<Class<?>> FREE =
      Set.of(
          Request.Hello.class,
          Request.Ping.class,
          Request.Bind.class,
          Request.Goodbye.class,
          Request.Flush.class,
          Request.Abort.class,
          Request.Cancel.class);

  /** What a user has on the database "shop". */
  enum Level {
    NONE,
    READ,
    WRITE,
    ADMIN,
    SERVER
  }

  /**
   * A request, after those that it needs.
   *
   * @param allowed its error when it is allowed, or null
   */
  private record Case(Level needs, ErrorCode allowed, List<Request> requests) {
    Case(Level needs, Request... requests) {
      this(needs, null, List.of(requests));
    }

    Request subject() {
      return requests.get(requests.size() - 1);
    }
  }

  private static final List<Case> CASES =
      List.of(
          new Case(Level.NONE, new AdminRequest.ListDatabases("")),
          new Case(Level.NONE, command("user", "password", "subject", "another")),
          new Case(Level.READ, BEGIN),
          new Case(Level.READ, new Request.Begin(true, 0)),
          new Case(Level.READ, BEGIN, new Request.Read(0, false, List.of(KEY))),
          new Case(Level.READ, BEGIN, new Request.Scan(0, false, KEY, null, 1)),
          new Case(Level.READ, BEGIN, new Request.Commit(0)),
          new Case(Level.READ, BEGIN, SAVEPOINT),
          new Case(Level.READ, BEGIN, SAVEPOINT, new ScopeRequest.Rollback(1)),
          new Case(Level.READ, BEGIN, SAVEPOINT, new ScopeRequest.Release(1)),
          new Case(Level.READ, BEGIN, NEST),
          new Case(Level.READ, BEGIN, NEST, SELECT),
          new Case(Level.READ, BEGIN, NEST, SELECT, new ScopeRequest.CommitChild()),
          new Case(Level.READ, BEGIN, NEST, SELECT, new ScopeRequest.AbortChild()),
          new Case(Level.READ, new AdminRequest.ListTables("")),
          new Case(Level.WRITE, BEGIN, new Request.Read(0, true, List.of(KEY))),
          new Case(Level.WRITE, BEGIN, new Request.Write(0, KEY, Protocol.encodeLong(1))),
          new Case(Level.WRITE, BEGIN, NEST, SELECT, new Request.Delete(0, KEY)),
          new Case(Level.WRITE, BEGIN, new Request.Delete(0, KEY)),
          new Case(Level.WRITE, BEGIN, new Request.Add(0, KEY, 1, Long.MIN_VALUE)),
          new Case(Level.WRITE, BEGIN, new Request.Lock(0, false, null)),
          new Case(Level.WRITE, DECLARED, new Request.Lock(0, true, KEY)),
          new Case(Level.WRITE, Request.Begin.TWO_PHASE),
          new Case(Level.WRITE, Request.Begin.TWO_PHASE, new Request.Prepare(0, "p")),
          new Case(Level.WRITE, new AdminRequest.ListPrepared("")),
          new Case(Level.WRITE, new AdminRequest.Decide("p", true)),
          new Case(Level.WRITE, new AdminRequest.CreateTable("new", "bytes", "bytes")),
          new Case(Level.ADMIN, new AdminRequest.DropTable("new")),
          new Case(Level.ADMIN, new AdminRequest.ChangeScheme("shop", "locking")),
          new Case(Level.SERVER, new AdminRequest.ChangeScheme("main", "locking")),
          new Case(Level.SERVER, new AdminRequest.CreateDatabase("other", "")),
          new Case(Level.SERVER, new AdminRequest.DropDatabase("other")),
          new Case(
              Level.SERVER, ErrorCode.INVALID_ARGUMENT, List.of(command("status", "of", "what"))),
          new Case(Level.SERVER, ErrorCode.INVALID_ARGUMENT, List.of(command("abort"))),
          new Case(Level.SERVER, ErrorCode.INVALID_STATE, List.of(command("member", "list"))),
          new Case(Level.SERVER, command("user", "list")),
          new Case(Level.SERVER, command("user", "create", "new", "password")),
          new Case(Level.SERVER, command("user", "password", "new", "password")),
          new Case(Level.SERVER, command("user", "grant", "new", "read", "shop")),
          new Case(Level.SERVER, command("user", "revoke", "new", "shop")),
          new Case(Level.SERVER, command("user", "drop", "new")),
          new Case(Level.SERVER, new AdminRequest.Backup()),
          new Case(Level.SERVER, RESOLVE),
          new Case(Level.ADMIN, new AdminRequest.DropDatabase("shop")));

  @Test
  void everyKindOfRequestHasACase() {
    List<Class<?>> covered = new ArrayList<>(FREE);
    CASES.forEach(each -> covered.add(each.subject().getClass()));

    assertThat(Set.copyOf(covered)).isEqualTo(kinds(Request.class).collect(Collectors.toSet()));
  }

  @ParameterizedTest
  @EnumSource
  void aRequestRunsOnlyWithItsRight(Level level, @TempDir Path folder) throws IOException {
    try (Logins logins = new Logins(Server.builder().data(folder))) {
      RawClient root = logins.root();
      assertThat(code(root.ask(1, new AdminRequest.CreateDatabase("shop", "")))).isNull();
      rows(user(root, "create", "subject", password("subject")));
      rows(user(root, "grant", "subject", "read", "shop"));
      RawClient subject = logins.logIn("subject", "shop");
      rows(
          switch (level) {
            case NONE -> user(root, "revoke", "subject", "shop");
            case READ -> user(root, "grant", "subject", "read", "shop");
            case WRITE -> user(root, "grant", "subject", "write", "shop");
            case ADMIN -> user(root, "grant", "subject", "admin", "shop");
            case SERVER -> user(root, "grant", "subject", "admin", "*");
          });
      Request resolve = new Request.Resolve(root.welcome.session(), 1, 1);

      for (Case each : CASES) {
        for (Request request : each.requests()) {
          subject.send(1, request.equals(RESOLVE) ? resolve : request);
        }
        Reply reply = each.subject().hasReply() ? subject.receive() : subject.ask(1, FLUSH);
        subject.send(1, new Request.Abort());

        assertThat(code(reply instanceof Reply.ChildError child ? child.reason() : reply))
            .as("%s gets %s", each, reply)
            .isEqualTo(
                level.compareTo(each.needs()) >= 0 ? each.allowed() : ErrorCode.PERMISSION_DENIED);
      }
      if (level != Level.SERVER) {
        assertThat(rows(user(root, "list"))).as("the refused RESOLVE closed nothing").isNotEmpty();
      }
    }
  }

  private static Request command(String... words) {
    return new AdminRequest.Command(List.of(words));
  }

  private static Stream<Class<?>> kinds(Class<?> type) {
    return type.isSealed()
        ? Stream.of(type.getPermittedSubclasses()).flatMap(RightsTest::kinds)
        : Stream.<Class<?>>of(type)
            .filter(kind -> kind != Request.Internal.class); // Only members send those.
  }
}
