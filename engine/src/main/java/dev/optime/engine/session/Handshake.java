package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.access.Doorman;
import dev.optime.engine.access.Origin;
import dev.optime.engine.access.Right;
import dev.optime.engine.access.User;
import dev.optime.engine.catalog.Database;
import dev.optime.engine.link.Join;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes one socket from its {@code HELLO} to a session. Until the password has been checked, it
 * logs nothing and tells nothing about the databases. The worker's lane owns it.
 */
public final class Handshake {
  static final Failure LOGIN_NEEDED =
      new Failure(ErrorCode.LOGIN_FAILED, "this server has users, so a login is needed");

  private final Engine engine;
  private final Worker worker;
  private final Request.Hello hello;
  private final Origin origin;
  private final Peer peer;
  private final @Nullable Join join;
  private Runnable withdraw = () -> {};
  private boolean abandoned;

  /** Readies the answer to {@code hello}. */
  public Handshake(Engine engine, Worker worker, Request.Hello hello, Origin origin, Peer peer) {
    this(engine, worker, hello, origin, peer, null);
  }

  /** Readies the answer to a link, whose ticket has been checked. */
  public Handshake(Engine engine, Worker worker, Join join, Peer peer) {
    this(engine, worker, join.hello(), join.origin(), peer, join);
  }

  private Handshake(
      Engine engine,
      Worker worker,
      Request.Hello hello,
      Origin origin,
      Peer peer,
      @Nullable Join join) {
    this.join = join;
    this.engine = engine;
    this.worker = worker;
    this.hello = hello;
    this.origin = origin;
    this.peer = peer;
  }

  /**
   * Gives the session to {@code then}, on the lane, within this call or later. A later refusal is
   * sent to the peer, and closes it. The welcome follows once the session is durable.
   *
   * @throws WireException if the client is refused at once
   */
  public void start(Consumer<Session> then) {
    checkVersion();
    boolean hasPassword = (hello.capabilities() & Protocol.LOGIN) != 0;
    Failure exposed = hasPassword ? origin.passwordRefusal() : null;
    if (exposed != null) {
      throw fatal(exposed);
    }
    if (!hasPassword || engine.users.isEmpty() || vouched() != null) {
      then.accept(open(null));
      return;
    }
    withdraw =
        engine.doorman.logIn(
            origin.address(),
            hello.user(),
            hello.password(),
            new Doorman.Applicant() {
              @Override
              public void admitted(User user) {
                worker.lane().post(() -> finish(user, then));
              }

              @Override
              public void refused(Failure reason) {
                worker.lane().post(() -> refuse(reason));
              }
            });
  }

  /** Makes sure that no session comes of it any more. */
  public void abandon() {
    abandoned = true;
    withdraw.run();
  }

  void checkVersion() {
    if (hello.minVersion() > Protocol.VERSION || hello.maxVersion() < Protocol.VERSION) {
      throw new WireException(
          ErrorCode.UNSUPPORTED_VERSION,
          "the client speaks versions %s to %s, and the server only %s"
              .formatted(hello.minVersion(), hello.maxVersion(), Protocol.VERSION));
    }
  }

  Session open(@Nullable User login) {
    // The database comes first, so that a grant on a dropped one cannot open its successor.
    Database database = engine.catalog.database(hello.database());
    if (vouched() == null && !engine.users.admits(login)) {
      throw fatal(login == null ? LOGIN_NEEDED : Doorman.WRONG);
    }
    // URLs mean main by default, and any user needs a socket to list databases or set a password.
    if (login != null
        && !hello.database().equals(Protocol.DEFAULT_DATABASE)
        && engine.users.right(login, hello.database()) == Right.NONE) {
      throw fatal(Permit.denial(login.name(), Right.READ, hello.database()));
    }
    if (database == null) {
      throw fatal(Engine.noSuchDatabase(hello.database()));
    }
    Permit permit = new Permit(engine.users, login, database, vouched());
    Session session =
        new Session(
            engine, worker, database, permit, origin, peer, join == null ? 0 : join.session());
    long capabilities = hello.capabilities() & Protocol.LOGIN;
    worker.lane().post(() -> engine.whenAllDurable(worker, () -> session.welcome(capabilities)));
    return session;
  }

  private @Nullable Right vouched() {
    return join == null ? null : join.right();
  }

  private void finish(User user, Consumer<Session> then) {
    if (abandoned) {
      return;
    }
    User now = engine.users.find(user.name());
    if (now == null || !now.password().equals(user.password())) {
      refuse(Doorman.WRONG); // It changed while the hash was being made.
      return;
    }
    try {
      then.accept(open(user));
    } catch (WireException refusal) {
      refuse(new Failure(refusal.code(), String.valueOf(refusal.getMessage())));
    }
  }

  private void refuse(Failure reason) {
    peer.send(Protocol.CONTROL_STREAM, reason);
    peer.close();
  }

  private static WireException fatal(Failure reason) {
    return new WireException(reason.code(), reason.message());
  }
}
