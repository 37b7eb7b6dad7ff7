package dev.optime.tools.bench;

import static dev.optime.tools.bench.OptimeTarget.ACCOUNTS;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * The workloads without the driver: one thread, one socket, and a stream for each transaction in
 * flight. The thread that runs it owns it.
 */
final class RawClient implements Threads.Worker {
  private final RawSocket socket;

  /** By stream, so the first is never used. */
  private final @Nullable RawTransaction[] running;

  private final long[] commitNumbers;

  /** Starts that the turn's timer has found due, at most one for each stream. */
  private final Queue<Runnable> due = new ConcurrentLinkedQueue<>();

  private int streamsInUse;
  private volatile boolean betweenTurns = true;

  private RawClient(RawSocket socket, int inFlight) {
    this.socket = socket;
    this.running = new RawTransaction[inFlight + 1];
    this.commitNumbers = new long[inFlight + 1];
  }

  static Load load(Endpoint endpoint, int inFlight) throws Exception {
    return Threads.of(1, () -> connect(endpoint, inFlight));
  }

  private static RawClient connect(Endpoint endpoint, int inFlight) throws IOException {
    RawSocket socket = new RawSocket(endpoint);
    try {
      int maxStreams = socket.shakeHands(endpoint.database()).maxStreams();
      if (inFlight > maxStreams) {
        throw new IOException("the server allows only " + maxStreams + " in flight on a socket");
      }
      socket.send(
          Protocol.CONTROL_STREAM,
          new Request.Bind(
              RawTransaction.TABLE, ACCOUNTS.name(), Protocol.LONG_CODEC, Protocol.LONG_CODEC));
      return new RawClient(socket, inFlight);
    } catch (IOException | RuntimeException e) {
      socket.close();
      throw e;
    }
  }

  @Override
  public void work(Turn turn) throws IOException {
    betweenTurns = false;
    streamsInUse = running.length - 1;
    for (int stream = 1; stream < running.length; stream++) {
      launch(turn, stream, System.nanoTime());
    }
    FrameReader frames = socket.frames();
    while (streamsInUse > 0) {
      socket.exchange();
      while (frames.next()) {
        deliver(turn, frames.stream(), frames.reply());
      }
      for (Runnable start = due.poll(); start != null; start = due.poll()) {
        start.run();
      }
    }
    betweenTurns = true;
  }

  @Override
  public void disconnect() {
    try (socket) {
      if (betweenTurns) {
        socket.sayGoodbye();
      }
    } catch (IOException e) {
      // The server has gone, and the audit or the turn reports that.
    }
  }

  private void deliver(Turn turn, int stream, Reply reply) throws IOException {
    RawTransaction transaction = stream < running.length ? running[stream] : null;
    if (transaction == null) {
      throw RawSocket.unexpected(reply);
    }
    if (transaction.hear(reply)) {
      running[stream] = null;
      launch(
          turn,
          stream,
          turn.committed(transaction.work, transaction.attempts(), transaction.startNanos));
    }
  }

  private void launch(Turn turn, int stream, long nowNanos) {
    long startNanos = turn.nextStart(nowNanos);
    if (!turn.isOpen(startNanos)) {
      streamsInUse--;
    } else if (startNanos - nowNanos <= 0) {
      begin(turn, stream, startNanos);
    } else {
      // A selector's own timeout is in whole milliseconds, which would show in every latency.
      turn.at(
          startNanos,
          () -> {
            due.add(() -> begin(turn, stream, startNanos));
            socket.wake();
          });
    }
  }

  private void begin(Turn turn, int stream, long startNanos) {
    RawTransaction transaction =
        new RawTransaction(socket, stream, ++commitNumbers[stream], turn.next(), startNanos);
    running[stream] = transaction;
    transaction.attempt();
  }
}
