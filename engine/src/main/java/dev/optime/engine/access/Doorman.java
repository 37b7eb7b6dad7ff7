package dev.optime.engine.access;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply.Failure;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Checks and hashes passwords, away from the event loops.
 *
 * <p>The logins of one address under one name form a <em>line</em>, which tries one password at a
 * time. A wrong one holds its line for a delay that doubles with each failure. No other line waits
 * for that, and nobody is ever locked out. Logins with the same password share one verdict, so a
 * pool with a stale password counts as one guess.
 *
 * <p>A password that was right before is recognized without hashing, but only in its turn, and a
 * wrong one is paid for even if its socket has gone. Otherwise a guesser could take any answer that
 * is not instant for a no, and hang up.
 *
 * <p>Thread-safe. Callbacks run on any thread, perhaps under its lock, and should only post.
 */
public final class Doorman {
  /** The one answer for a wrong password and for an unknown user. */
  public static final Failure WRONG =
      new Failure(ErrorCode.LOGIN_FAILED, "the user or the password is wrong");

  static final long FIRST_DELAY_MILLIS = 100;

  /** Two of these, with their hashes, fit in the time that the driver gives a handshake. */
  private static final long MAX_DELAY_MILLIS = 1600;

  /** Of callers that failed, and of passwords that were right. The oldest are forgotten. */
  private static final int MAX_REMEMBERED = 10_000;

  private static final Logger LOGGER = LoggerFactory.getLogger(Doorman.class);
  private static final PasswordHash DECOY = PasswordHash.decoy();
  private static final Failure BUSY =
      new Failure(ErrorCode.OVERLOADED, "too many passwords are waiting to be checked");

  /** Hears how a login ends. */
  public interface Applicant {
    /** The password was that of {@code user}, as the user was when the login began. */
    void admitted(User user);

    /** It was not, or could not be checked. */
    void refused(Failure reason);
  }

  private record Caller(String address, String name) {}

  /** One password in a line. Each applicant is an open socket, which bounds them. */
  private static final class Guess {
    final String fingerprint;
    final @Nullable User user;
    final String password;
    final Set<Applicant> applicants = new LinkedHashSet<>();
    boolean tried;

    Guess(String fingerprint, @Nullable User user, String password) {
      this.fingerprint = fingerprint;
      this.user = user;
      this.password = password;
    }
  }

  /** It has a place in the queue until it is empty. Its first guess is the one being tried. */
  private record Line(Caller caller, Map<String, Guess> guesses) {}

  private record Penalty(long endMillis, Line line, Guess guess) {}

  private final Users users;
  private final RandomGenerator random;
  private final HashQueue queue;
  private final Fingerprints fingerprints;
  private final Map<Caller, Line> lines = new HashMap<>();
  private final PriorityQueue<Penalty> penalties =
      new PriorityQueue<>(Comparator.comparingLong(Penalty::endMillis));
  private final Map<Caller, Long> lastDelayMillis = new LinkedHashMap<>();
  private final Set<String> recognized = new LinkedHashSet<>();
  private long nowMillis;
  private volatile int iterations = 1;

  /** Makes one that hashes on {@code hashers}, which must never run a task within the call. */
  public Doorman(Users users, Executor hashers, RandomGenerator random) {
    this.users = users;
    this.random = random;
    this.queue = new HashQueue(hashers);
    this.fingerprints = new Fingerprints(random);
  }

  /** Sets how slow the hashes of new passwords are. */
  public void iterations(int iterations) {
    this.iterations = iterations;
  }

  /** Hashes a new password on the caller's thread. Slow. */
  public PasswordHash hash(String password) {
    PasswordHash hash = PasswordHash.of(password, iterations, random);
    synchronized (this) {
      recognize(fingerprints.of(hash, password));
    }
    return hash;
  }

  /** Hashes a new password for the user {@code asker}, or returns why it cannot now. */
  public @Nullable Failure hashLater(String asker, String password, Consumer<PasswordHash> then) {
    String source = "user " + asker;
    if (!queue.enter(source)) {
      return BUSY;
    }
    queue.submit(
        source,
        () -> {
          PasswordHash hash = hash(password);
          queue.leave(source);
          then.accept(hash);
        });
    return null;
  }

  /** Starts a login, and returns what withdraws it. */
  public synchronized Runnable logIn(
      String address, String name, String password, Applicant applicant) {
    Caller caller = new Caller(address, name);
    boolean idle = !lines.containsKey(caller);
    if (idle && !queue.enter(address)) {
      applicant.refused(BUSY);
      return () -> {};
    }
    Line line = lines.computeIfAbsent(caller, unused -> new Line(caller, new LinkedHashMap<>()));
    User user = users.find(name);
    Guess guess =
        line.guesses()
            .computeIfAbsent(
                fingerprints.of(stored(user), password),
                fingerprint -> new Guess(fingerprint, user, password));
    guess.applicants.add(applicant);
    if (idle) {
      advance(line);
    }
    return () -> withdraw(line, guess, applicant);
  }

  /** Tells it the time, which it should hear several times a second. */
  public synchronized void tick(long nowMillis) {
    this.nowMillis = nowMillis;
    while (!penalties.isEmpty() && penalties.element().endMillis() <= nowMillis) {
      Penalty served = penalties.remove();
      served.line().guesses().remove(served.guess().fingerprint);
      served.guess().applicants.forEach(applicant -> applicant.refused(WRONG));
      advance(served.line());
    }
  }

  private synchronized void withdraw(Line line, Guess guess, Applicant applicant) {
    guess.applicants.remove(applicant);
    if (guess.applicants.isEmpty() && !guess.tried) {
      line.guesses().remove(guess.fingerprint, guess);
    }
  }

  /** Tries the line's guesses until one needs hashing. */
  private void advance(Line line) {
    while (!line.guesses().isEmpty()) {
      Guess guess = line.guesses().values().iterator().next();
      guess.tried = true;
      User user = guess.user;
      if (user == null || !recognized.contains(guess.fingerprint)) {
        queue.submit(line.caller().address(), () -> check(line, guess));
        return;
      }
      admit(line, guess, user);
    }
    lines.remove(line.caller());
    queue.leave(line.caller().address());
  }

  private void check(Line line, Guess guess) {
    User user = guess.user;
    if (stored(user).matches(guess.password, users.highestIterations()) && user != null) {
      synchronized (this) {
        recognize(guess.fingerprint);
        admit(line, guess, user);
        advance(line);
      }
    } else {
      // A name that is no user's may be a password in the wrong field.
      LOGGER.warn(
          "A login from {} failed for {}",
          line.caller().address(),
          user == null ? "an unknown user" : "the user " + user.name());
      penalize(line, guess);
    }
  }

  private void admit(Line line, Guess guess, User user) {
    line.guesses().remove(guess.fingerprint);
    lastDelayMillis.remove(line.caller());
    guess.applicants.forEach(applicant -> applicant.admitted(user));
  }

  private synchronized void penalize(Line line, Guess guess) {
    Long last = lastDelayMillis.remove(line.caller());
    long delayMillis = last == null ? FIRST_DELAY_MILLIS : Math.min(2 * last, MAX_DELAY_MILLIS);
    lastDelayMillis.put(line.caller(), delayMillis);
    forgetOldest(lastDelayMillis.keySet());
    penalties.add(new Penalty(nowMillis + delayMillis, line, guess));
  }

  private void recognize(String fingerprint) {
    recognized.add(fingerprint);
    forgetOldest(recognized);
  }

  private static void forgetOldest(Set<?> remembered) {
    if (remembered.size() > MAX_REMEMBERED) {
      remembered.remove(remembered.iterator().next());
    }
  }

  private static PasswordHash stored(@Nullable User user) {
    return user == null ? DECOY : user.password();
  }
}
