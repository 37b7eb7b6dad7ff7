package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.access.Right;
import dev.optime.engine.access.User;
import dev.optime.engine.access.Users;
import dev.optime.engine.catalog.Database;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply.Failure;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one session may do. Its lane owns it.
 *
 * <p>Only {@code BEGIN} looks at the right on the session's database, which is kept in a field. A
 * transaction is open only while its user may read, and can write only while its user may: a reader
 * begins snapshots, and {@link Session#review} aborts what has lost its right. So reads and writes
 * need no check of their own. Requests outside transactions are rare, and ask {@link Users}.
 */
final class Permit {
  private final Users users;
  private final @Nullable User login;
  private final Database home;

  /**
   * The right at home that another member has vouched for, if it has. It also has checked all else.
   */
  private final @Nullable Right vouched;

  private Right right;

  /** Makes the permit of {@code login}, or of a socket to a server that has no users. */
  Permit(Users users, @Nullable User login, Database home, @Nullable Right vouched) {
    this.vouched = vouched;
    this.users = users;
    this.login = login;
    this.home = home;
    this.right = rightOn(home.name());
  }

  static Failure denial(String user, Right needed, String database) {
    return new Failure(
        ErrorCode.PERMISSION_DENIED,
        "%s lacks the right %s on %s"
            .formatted(
                user.isEmpty() ? "a socket without a login" : "the user " + user,
                needed.word(),
                Protocol.isName(database) ? database : "that database"));
  }

  /** Returns the user's name, which is empty without a login. */
  String user() {
    return login == null ? "" : login.name();
  }

  /** Catches up with the users. Returns why the socket must close, if it must. */
  @Nullable Failure renew() {
    right = rightOn(home.name());
    if (vouched != null || users.admits(login)) {
      return null;
    }
    return login == null
        ? Handshake.LOGIN_NEEDED
        : new Failure(ErrorCode.LOGIN_FAILED, "the user " + login.name() + " has been dropped");
  }

  /** Returns its right on the session's database. */
  Right right() {
    return right;
  }

  /** Returns whether its transactions may do what takes {@code needed}. */
  boolean allows(Right needed) {
    return right.includes(needed);
  }

  /** Returns the error for lacking a right on the session's database. */
  Failure denial(Right needed) {
    // Its grants went with it, but that is not the news.
    return home.gate().isSealed() ? home.gone() : denial(user(), needed, home.name());
  }

  /** Returns whether listings show it {@code database}, or all of them for {@code *}. */
  boolean sees(String database) {
    return rightOn(database) != Right.NONE;
  }

  /** Returns why it may not resolve, and so close, a session of {@code owner}, if it may not. */
  @Nullable Failure resolveRefusal(String owner) {
    return owner.isEmpty() || owner.equals(user()) ? null : require(Right.ADMIN, Right.EVERYWHERE);
  }

  /** Returns why it may not send {@code request}, if it may not. */
  @Nullable Failure refusal(AdminRequest request) {
    if (request instanceof AdminRequest.ListDatabases || changesOwnPassword(request)) {
      return null;
    }
    if (request instanceof AdminRequest.ListTables) {
      return requireAtHome(Right.READ);
    }
    if (request instanceof AdminRequest.CreateTable
        || request instanceof AdminRequest.Decide
        || request instanceof AdminRequest.ListPrepared) {
      return requireAtHome(Right.WRITE);
    }
    if (request instanceof AdminRequest.DropTable) {
      return requireAtHome(Right.ADMIN);
    }
    if (request instanceof AdminRequest.ChangeScheme change) {
      return require(Right.ADMIN, change.name());
    }
    if (request instanceof AdminRequest.DropDatabase drop) {
      return require(Right.ADMIN, drop.name());
    }
    return require(Right.ADMIN, Right.EVERYWHERE);
  }

  private Right rightOn(String database) {
    if (vouched == null) {
      return users.right(login, database);
    }
    return database.equals(home.name()) ? vouched : Right.ADMIN;
  }

  private boolean changesOwnPassword(AdminRequest request) {
    return request instanceof AdminRequest.Command command
        && command.words().size() >= 3
        && command.words().subList(0, 3).equals(List.of("user", "password", user()))
        && users.admits(login);
  }

  private @Nullable Failure requireAtHome(Right needed) {
    return rightOn(home.name()).includes(needed) ? null : denial(needed);
  }

  private @Nullable Failure require(Right needed, String database) {
    return rightOn(database).includes(needed) ? null : denial(user(), needed, database);
  }
}
