package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.access.PasswordHash;
import dev.optime.engine.access.Right;
import dev.optime.engine.access.User;
import dev.optime.engine.catalog.Names;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Manages users and their rights. A change is answered once it holds on every open socket. */
record UserOperation(Engine engine) implements Operation {
  private static final int PAGE_ROWS = 1000;

  /** It quotes none of the words, since any might be a password. */
  private static final Failure MISUSED =
      new Failure(
          ErrorCode.INVALID_ARGUMENT,
          "user takes: create NAME PASSWORD, password NAME PASSWORD, drop NAME,"
              + " grant NAME read|write|admin DATABASE, revoke NAME DATABASE, or list [AFTER]");

  @Override
  public void run(Session session, List<String> arguments, Consumer<Reply> then) {
    new Job(engine, session, arguments, then).run();
  }

  /** One command. The session's lane owns it. */
  private record Job(Engine engine, Session session, List<String> words, Consumer<Reply> then) {
    void run() {
      Right right = is("grant", 3) ? Right.named(words.get(2)) : null;
      if (is("create", 2)) {
        hashThen(engine.users::create);
      } else if (is("password", 2)) {
        hashThen(engine.users::setPassword);
      } else if (is("drop", 1)) {
        change(() -> engine.users.drop(name()));
      } else if (right != null) {
        change(() -> grant(words.get(3), right));
      } else if (is("revoke", 2)) {
        change(() -> grant(words.get(2), Right.NONE));
      } else if (is("list", 0) || is("list", 1)) {
        answer(report(engine.users.list(words.size() == 1 ? "" : name(), PAGE_ROWS)));
      } else {
        then.accept(MISUSED);
      }
    }

    private boolean is(String verb, int operands) {
      return words.size() == 1 + operands && words.get(0).equals(verb);
    }

    private String name() {
      return words.get(1);
    }

    private @Nullable Failure grant(String database, Right right) {
      Failure invalid = Names.check("database", database);
      if (invalid != null) {
        return invalid;
      }
      return database.equals(Right.EVERYWHERE) || engine.catalog.database(database) != null
          ? engine.users.grant(name(), database, right)
          : Engine.noSuchDatabase(database);
    }

    private void hashThen(BiFunction<String, PasswordHash, @Nullable Failure> store) {
      String password = words.get(2);
      Failure refusal = session.origin.passwordRefusal();
      refusal = refusal != null ? refusal : PasswordHash.check(password);
      refusal = refusal != null ? refusal : Names.check("user", name());
      if (refusal == null) {
        refusal =
            engine.doorman.hashLater(
                session.permit.user(),
                password,
                hash -> session.worker.lane().post(() -> change(() -> store.apply(name(), hash))));
      }
      if (refusal != null) {
        then.accept(refusal);
      }
    }

    private void change(Supplier<@Nullable Failure> change) {
      Reply reply = engine.users.atomically(() -> changeIfAllowed(change));
      if (reply instanceof Failure) {
        answer(reply);
      } else {
        engine.whenAllDurable(session.worker, () -> reviewSessionsThenAnswer(reply));
      }
    }

    /** Checks the right again, which may have gone meanwhile: two may race to be the first user. */
    private Reply changeIfAllowed(Supplier<@Nullable Failure> change) {
      List<String> whole = Stream.concat(Stream.of("user"), words.stream()).toList();
      Failure refusal = session.permit.refusal(new AdminRequest.Command(whole));
      refusal = refusal != null ? refusal : change.get();
      return refusal != null
          ? refusal
          : report(Stream.ofNullable(engine.users.find(name())).toList());
    }

    /** The asker is reviewed last, so that it has its answer if the change closes its socket. */
    private void reviewSessionsThenAnswer(Reply reply) {
      AtomicInteger lanesLeft = new AtomicInteger(engine.workers().size());
      Runnable finish =
          () -> {
            then.accept(reply);
            session.review();
          };
      for (Worker worker : engine.workers()) {
        Runnable review =
            () -> {
              engine.outcomes.openSessions().stream()
                  .filter(other -> other.worker == worker && other != session)
                  .forEach(Session::review);
              if (lanesLeft.decrementAndGet() == 0) {
                session.worker.lane().post(finish);
              }
            };
        worker.lane().post(review);
      }
    }

    private void answer(Reply reply) {
      engine.whenAllDurable(session.worker, () -> then.accept(reply));
    }

    private static Reply report(List<User> users) {
      List<List<String>> rows = new ArrayList<>();
      for (User user : users) {
        if (user.grants().isEmpty()) {
          rows.add(List.of(user.name(), "", ""));
        }
        user.grants()
            .forEach((database, right) -> rows.add(List.of(user.name(), database, right.word())));
      }
      return new Reply.Report(
          List.of(new Reply.Section("users", List.of("user", "database", "right"), rows)));
    }
  }
}
