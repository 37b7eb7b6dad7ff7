package dev.optime.client;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;

/**
 * One search for a host that says WELCOME. The thread that runs it owns it.
 *
 * <p>A frozen host and a leader that is hashing a password look alike: both accept a socket and say
 * nothing. So a slow host is never given up for the next one. The next starts beside it, and those
 * that have answered are asked again meanwhile, since one of them may be about to win an election.
 */
final class Round {
  /** How many hosts that the URL does not list may be tried. */
  private static final int MAX_HOPS = 8;

  private final Dialer dialer;
  private final Timing timing;
  private final ArrayDeque<Url.Host> untried = new ArrayDeque<>();
  private final Map<Url.Host, Attempt> running = new HashMap<>();
  private final BlockingQueue<Attempt> ended = new LinkedBlockingQueue<>();

  /** The latest word on each host that has been tried. A redirect is kept as NO_LEADER. */
  private final Map<Url.Host, Failure> reasons = new LinkedHashMap<>();

  private final Failure silence;

  /** The leader that a member has last named in this round. */
  private Url.@Nullable Host named;

  private int hops;

  /** Whether a server had too many logins to check, which passes as an election does. */
  private boolean busy;

  Round(Dialer dialer) {
    this.dialer = dialer;
    this.timing = dialer.timing;
    this.silence =
        Failures.lost("no answer within " + NANOSECONDS.toMillis(timing.dialNanos()) + " ms");
    untried.addAll(dialer.url.hosts());
    Url.Host last = dialer.leader;
    if (last != null) {
      tryNext(last);
    }
  }

  /**
   * Returns the attempt that was welcomed, or null once there is a {@link #verdict} or {@code link}
   * has closed. If {@code patient}, it waits out an election for as long as the timeout allows.
   */
  @Nullable Attempt run(Link link, boolean patient) throws InterruptedException {
    long start = System.nanoTime();
    long nextStart = start;
    try {
      while (link.failure() == null) {
        long now = System.nanoTime();
        boolean waiting = patient && (busy || dialer.noLeader != null);
        if (now - start >= (waiting ? timing.timeoutNanos() : timing.dialNanos())
            || (!waiting && untried.isEmpty() && running.isEmpty())) {
          break;
        }
        if (now - nextStart >= 0) {
          startMore(now);
          nextStart = now + timing.staggerNanos();
        }
        Attempt attempt = ended.poll(timing.tickNanos(), NANOSECONDS);
        if (attempt != null && running.remove(attempt.host, attempt)) {
          if (attempt.answer instanceof Reply.Welcome) {
            return attempt;
          }
          if (isFinal(attempt)) {
            break;
          }
          Failure verdict = verdict();
          dialer.noLeader = verdict.code() == ErrorCode.NO_LEADER ? verdict : null;
          if (!untried.isEmpty()) {
            nextStart = now;
          }
        }
      }
      return null;
    } finally {
      running.values().forEach(Attempt::abandon);
    }
  }

  /** Starts on the next host, or if all have had a turn, again on each that may yet lead. */
  private void startMore(long now) {
    for (Attempt attempt : List.copyOf(running.values())) {
      if (now - attempt.deadline >= 0) {
        running.remove(attempt.host).abandon();
        reasons.put(attempt.host, silence);
      }
    }
    if (!untried.isEmpty()) {
      start(untried.removeFirst());
      return;
    }
    for (Url.Host host : List.copyOf(reasons.keySet())) {
      if (Failures.isOutage(reasons.getOrDefault(host, silence).code())) {
        start(host);
      }
    }
  }

  private void start(Url.Host host) {
    if (!running.containsKey(host)) {
      Attempt attempt = new Attempt(dialer, host, ended);
      reasons.putIfAbsent(host, silence);
      running.put(host, attempt);
      attempt.start();
    }
  }

  private void tryNext(Url.Host host) {
    if (!reasons.containsKey(host) && (untried.remove(host) || hops++ < MAX_HOPS)) {
      untried.addFirst(host);
    }
  }

  /** Notes an answer other than WELCOME. Returns whether no other host could do better. */
  private boolean isFinal(Attempt attempt) {
    Failure reason =
        attempt.answer instanceof Reply.Redirect redirect
            ? follow(redirect.leader())
            : (Failure) attempt.answer;
    if (reason.code() == ErrorCode.OVERLOADED) {
      busy = true;
      reason = Failures.lost(reason.message());
    }
    reasons.put(attempt.host, reason);
    ErrorCode code = reason.code();
    if (code == ErrorCode.LOGIN_FAILED
        || code == ErrorCode.PERMISSION_DENIED
        || code == ErrorCode.NO_SUCH_DATABASE) {
      named = attempt.host; // Only a leader knows the users and the databases.
      return true;
    }
    // Not so after a failure of TLS, since the URL may have a better name for the same host.
    code = reasons.getOrDefault(named, silence).code();
    return code == ErrorCode.STORAGE || code == ErrorCode.TOO_MANY_SOCKETS;
  }

  private Failure follow(String hint) {
    try {
      Url.Host leader = Url.host(hint);
      named = leader;
      dialer.leader = leader;
      tryNext(leader);
      return new Failure(ErrorCode.NO_LEADER, "it takes " + leader + " for the leader");
    } catch (OptimeException emptyOrMalformed) {
      return new Failure(ErrorCode.NO_LEADER, "it knows of no leader");
    }
  }

  /** The leader's refusal counts most, then a sign of an election, then any other refusal. */
  Failure verdict() {
    ErrorCode code = ErrorCode.CONNECTION_LOST;
    StringJoiner hosts = new StringJoiner("; ");
    for (Map.Entry<Url.Host, Failure> entry : reasons.entrySet()) {
      Failure reason = entry.getValue();
      hosts.add(entry.getKey() + " (" + reason.message() + ")");
      if (code != ErrorCode.NO_LEADER && reason.code() != ErrorCode.CONNECTION_LOST) {
        code = reason.code();
      }
    }
    ErrorCode leaders = reasons.getOrDefault(named, silence).code();
    if (!Failures.isOutage(leaders)) {
      code = leaders;
    }
    if (code == ErrorCode.NO_LEADER) {
      untried.forEach(host -> hosts.add(host + " (its turn had not come)"));
    }
    String lead =
        code == ErrorCode.NO_LEADER
            ? "no leader answers, so no majority of the cluster was found; tried "
            : "cannot connect to ";
    return new Failure(code, lead + hosts);
  }
}
