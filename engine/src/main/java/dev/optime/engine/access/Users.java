package dev.optime.engine.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Names;
import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.log.Log;
import dev.optime.engine.log.Redo;
import dev.optime.engine.store.Store;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The users of a server. Each change returns why it was refused, or else is in the log on return. A
 * <em>login</em> is the user that a socket proved to be, or null if the server had none then.
 *
 * <p>Thread-safe, and off the path of transactions. Its lock is taken before the catalog's.
 */
public final class Users {
  private static final int MAX_USERS = 10_000;
  private static final int MAX_GRANTS = 256;
  private static final String FIRST_ADMIN = "admin";

  private final Log log;
  private final NavigableMap<String, User> byName = new TreeMap<>(Names.ORDER);
  private long serials;
  private int highestIterations;

  /** Reads the users from a store that has caught up with the log. */
  public Users(Log log, Store store) {
    this.log = log;
    SystemTables.forEachRow(
        store, SystemTables.USERS, row -> remember(User.decode(row, ++serials)));
  }

  /** Returns whether there are none, so that nobody needs to log in. */
  public synchronized boolean isEmpty() {
    return byName.isEmpty();
  }

  /** Returns a user, if it exists. */
  public synchronized @Nullable User find(String name) {
    return byName.get(name);
  }

  /** Returns whether a socket with this login may stay. */
  public synchronized boolean admits(@Nullable User login) {
    return login == null ? byName.isEmpty() : current(login) != null;
  }

  /** Returns the right that a login has now. */
  public synchronized Right right(@Nullable User login, String database) {
    if (login == null) {
      return byName.isEmpty() ? Right.ADMIN : Right.NONE;
    }
    User now = current(login);
    return now == null ? Right.NONE : now.right(database);
  }

  /** Lists the users after {@code after}, until they take {@code rows} rows of one grant each. */
  public synchronized List<User> list(String after, int rows) {
    List<User> page = new ArrayList<>();
    int left = rows;
    for (User user : byName.tailMap(after, false).values()) {
      page.add(user);
      left -= Math.max(1, user.grants().size());
      if (left <= 0) {
        break;
      }
    }
    return page;
  }

  /** Runs {@code action} while no other thread changes a user or drops a database. */
  public synchronized <T extends @Nullable Object> T atomically(Supplier<T> action) {
    return action.get();
  }

  /** Creates a user. The first gets every right, since nobody could grant it any. */
  public synchronized @Nullable Failure create(String name, PasswordHash password) {
    Failure invalid = Names.check("user", name);
    if (invalid != null) {
      return invalid;
    }
    if (byName.containsKey(name)) {
      return new Failure(ErrorCode.ALREADY_EXISTS, "the user " + name + " exists");
    }
    if (byName.size() >= MAX_USERS) {
      return new Failure(ErrorCode.OVERLOADED, "a server has at most " + MAX_USERS + " users");
    }
    User user = new User(name, ++serials, password);
    put(byName.isEmpty() ? user.with(Right.EVERYWHERE, Right.ADMIN) : user);
    return null;
  }

  /** Makes sure that the user {@code admin} exists, with this password and every right. */
  public synchronized void resetAdmin(PasswordHash password) {
    User known = byName.get(FIRST_ADMIN);
    User admin = known == null ? new User(FIRST_ADMIN, ++serials, password) : known.with(password);
    put(admin.with(Right.EVERYWHERE, Right.ADMIN));
  }

  /** Gives a user another password. */
  public synchronized @Nullable Failure setPassword(String name, PasswordHash password) {
    User user = byName.get(name);
    if (user == null) {
      return noSuchUser(name);
    }
    put(user.with(password));
    return null;
  }

  /** Drops a user. */
  public synchronized @Nullable Failure drop(String name) {
    User user = byName.get(name);
    if (user == null) {
      return noSuchUser(name);
    }
    if (isLastAdmin(user)) {
      return lastAdmin(name);
    }
    byName.remove(name);
    append(name, null);
    return null;
  }

  /** Replaces a user's grant on a database that exists, or removes it if given no right. */
  public synchronized @Nullable Failure grant(String name, String database, Right right) {
    User user = byName.get(name);
    if (user == null) {
      return noSuchUser(name);
    }
    if (right == Right.NONE && !user.grants().containsKey(database)) {
      // Saying nothing would suggest that a right which comes from the grant on * is gone.
      return new Failure(
          ErrorCode.INVALID_ARGUMENT, "the user " + name + " has no grant on " + database);
    }
    User changed = user.with(database, right);
    if (changed.grants().size() > MAX_GRANTS) {
      return new Failure(ErrorCode.OVERLOADED, "a user has at most " + MAX_GRANTS + " grants");
    }
    if (!changed.administersServer() && isLastAdmin(user)) {
      return lastAdmin(name);
    }
    put(changed);
    return null;
  }

  /**
   * Removes the grants on a database, and then runs {@code drop}. In that order, not even a crash
   * leaves a grant for a later database of the same name to inherit.
   */
  public synchronized void dropDatabase(String database, Runnable drop) {
    if (!database.equals(Right.EVERYWHERE)) {
      for (User user : List.copyOf(byName.values())) {
        if (user.grants().containsKey(database)) {
          put(user.with(database, Right.NONE));
        }
      }
    }
    drop.run();
  }

  /** Returns at least the iterations of the slowest hash. */
  synchronized int highestIterations() {
    return highestIterations;
  }

  private @Nullable User current(User login) {
    User now = byName.get(login.name());
    return now != null && now.serial() == login.serial() ? now : null;
  }

  private boolean isLastAdmin(User user) {
    return user.administersServer()
        && byName.values().stream().filter(User::administersServer).count() == 1;
  }

  private void put(User user) {
    remember(user);
    append(user.name(), user.encode());
  }

  private void remember(User user) {
    byName.put(user.name(), user);
    highestIterations = Math.max(highestIterations, user.password().iterations);
  }

  private void append(String name, byte @Nullable [] row) {
    WireWriter record = new WireWriter();
    Redo.put(record, SystemTables.USERS, name.getBytes(UTF_8), row);
    log.append(record.array(), record.size());
  }

  private static Failure noSuchUser(String name) {
    Failure invalid = Names.check("user", name);
    return invalid != null
        ? invalid
        : new Failure(ErrorCode.NO_SUCH_USER, "there is no user named " + name);
  }

  private static Failure lastAdmin(String name) {
    return new Failure(
        ErrorCode.INVALID_STATE,
        name + " is the last user with admin on *; grant that to another user first");
  }
}
