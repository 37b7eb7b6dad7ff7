package dev.optime.client;

import dev.optime.ErrorCode;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.net.InetSocketAddress;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Finds sockets for all of a client's lines, and keeps what it learns. It is thread-safe. */
final class Dialer {
  final Url url;
  final Timing timing;

  /** Where a password may go without TLS. Tests narrow it, to need no other machine. */
  final Predicate<InetSocketAddress> isLoopback;

  /** The host to try first: the last to say WELCOME or to be named as the leader. */
  volatile Url.@Nullable Host leader;

  /** Set while the latest news is that members answer and no leader does. */
  volatile @Nullable Failure noLeader;

  Dialer(Url url) {
    this(url, address -> address.getAddress().isLoopbackAddress());
  }

  Dialer(Url url, Predicate<InetSocketAddress> isLoopback) {
    this.url = url;
    this.timing = new Timing(url.timeoutMillis(), url.hosts().size() > 1);
    this.isLoopback = isLoopback;
  }

  /** Opens {@code link}, or returns why it cannot. It blocks for one {@link Round}. */
  @Nullable Failure dial(Link link, boolean patient) {
    Round round = new Round(this);
    Attempt welcomed;
    try {
      welcomed = round.run(link, patient);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return Failures.INTERRUPTED;
    }
    if (welcomed == null) {
      Failure verdict = round.verdict();
      noLeader = verdict.code() == ErrorCode.NO_LEADER ? verdict : null;
      return verdict;
    }
    leader = welcomed.host;
    noLeader = null;
    link.open(welcomed);
    return null;
  }

  Request.Hello hello() {
    return new Request.Hello(
        Protocol.VERSION,
        Protocol.VERSION,
        url.user().isEmpty() ? 0 : Protocol.LOGIN,
        url.database(),
        timing.serverPatienceMillis(),
        url.user(),
        url.password());
  }
}
