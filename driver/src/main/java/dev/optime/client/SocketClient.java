package dev.optime.client;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.optime.Admin;
import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.wire.Embedder;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A client over TCP. It deals connections out to its lines in turn. */
public final class SocketClient implements Client {
  private final List<Line> lines = new ArrayList<>();
  private final AtomicInteger turn = new AtomicInteger();

  private final AtomicBoolean closed = new AtomicBoolean();

  /** Lets go of an embedded server. */
  private final Runnable onClose;

  private SocketClient(Runnable onClose) {
    this.onClose = onClose;
  }

  /** See {@link dev.optime.Optime#connect}. */
  public static Client connect(UrlText text) {
    if (!EmbeddedUrl.matches(text.address())) {
      return connect(text, () -> {});
    }
    Embedder.Lease lease = EmbeddedUrl.of(text).open();
    return connect(new UrlText(lease.url(), text.options()), lease.close());
  }

  private static Client connect(UrlText text, Runnable onClose) {
    SocketClient client = new SocketClient(onClose);
    try {
      Url url = Url.of(text);
      url.checkComplete();
      if (url.tls() != null) {
        url.tls().context(); // A bad file is reported even if no server is up.
      }
      client.connect(new Dialer(url));
    } catch (RuntimeException | Error e) {
      client.close();
      throw e;
    }
    return client;
  }

  private void connect(Dialer dialer) {
    for (int i = 0; i < dialer.url.sockets(); i++) {
      Line line = new Line(dialer);
      lines.add(line);
      line.connect();
    }
  }

  @Override
  public Connection connection() {
    return new BlockingConnection(newScope());
  }

  @Override
  public AsyncConnection asyncConnection() {
    return new NonBlockingConnection(newScope());
  }

  @Override
  public Admin admin() {
    return new SocketAdmin(nextLine());
  }

  @Override
  public <T extends @Nullable Object> T run(Function<Connection, T> work) {
    Line line = nextLine();
    return new Retry(line, false)
        .runAndCommit(tx -> work.apply(new BlockingConnection(new Scope(line, tx))));
  }

  @Override
  public <T extends @Nullable Object> CompletableFuture<T> runAsync(
      Function<AsyncConnection, ? extends CompletionStage<T>> work) {
    Line line = nextLine();
    return AsyncRun.start(
        line, false, tx -> work.apply(new NonBlockingConnection(new Scope(line, tx))));
  }

  @Override
  public void close() {
    lines.forEach(Line::close);
    if (!IoThread.isCurrent() && !lines.isEmpty()) {
      awaitLines();
    }
    if (closed.compareAndSet(false, true)) {
      onClose.run();
    }
  }

  private void awaitLines() {
    long deadline = lines.get(0).timing.deadline();
    try {
      for (Line line : lines) {
        NANOSECONDS.timedJoin(line.io, deadline - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private Scope newScope() {
    Line line = nextLine();
    if (line.isClosing()) {
      throw Failures.exception(Failures.CLIENT_CLOSED);
    }
    return new Scope(line, null);
  }

  private Line nextLine() {
    return lines.get(lines.size() == 1 ? 0 : Math.floorMod(turn.getAndIncrement(), lines.size()));
  }
}
