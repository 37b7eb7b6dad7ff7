package dev.optime.engine.net;

import dev.optime.engine.entry.Lane;
import dev.optime.wire.WireWriter;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jctools.queues.atomic.MpscUnboundedAtomicArrayQueue;

/**
 * An event loop as a lane. What the loop posts to itself costs no synchronization, and other
 * threads wake it once for a whole batch. The queues hold at most a task or two for each stream.
 */
final class Loop implements Lane {
  /** How many tasks run before the sockets get a turn. */
  private static final int MAX_TASKS_PER_TURN = 16_384;

  private static final int INBOX_CHUNK_TASKS = 1024;

  final EventLoop eventLoop;
  final Sockets sockets = new Sockets();
  private final Runnable afterBatch;
  private final Consumer<Throwable> onFault;

  private final ArrayDeque<Runnable> local = new ArrayDeque<>();
  private final Queue<Runnable> inbox = new MpscUnboundedAtomicArrayQueue<>(INBOX_CHUNK_TASKS);
  private final AtomicBoolean scheduled = new AtomicBoolean();
  private final ArrayDeque<Socket> unflushed = new ArrayDeque<>();
  private final Vigil vigil = new Vigil(System::nanoTime);
  private boolean lookingAgain;
  private boolean inBatch;
  private boolean settling;
  private volatile boolean halted;

  Loop(EventLoop eventLoop, Runnable afterBatch, Consumer<Throwable> onFault) {
    this.eventLoop = eventLoop;
    this.afterBatch = afterBatch;
    this.onFault = onFault;
  }

  @Override
  public void post(Runnable task) {
    if (halted) {
      return;
    }
    if (!eventLoop.inEventLoop()) {
      inbox.offer(task);
      schedule();
      return;
    }
    local.add(task);
    if (!inBatch) {
      schedule();
    }
  }

  @Override
  public void lockPassed() {
    vigil.lockPassed();
  }

  /** Runs {@code work} and what follows from it, then starts the log and sends the replies. */
  void batch(Runnable work) {
    if (inBatch) {
      // Netty calls back from within a write or a close, in the middle of other work.
      local.add(work);
      return;
    }
    if (halted) {
      return;
    }
    inBatch = true;
    try {
      work.run();
      emit();
    } catch (RuntimeException | Error fault) {
      halted = true;
      onFault.accept(fault);
    } finally {
      inBatch = false;
    }
    if (!local.isEmpty() || vigil.kept()) {
      lookAgain();
    }
  }

  /** Runs what the loop has posted to itself, so that a request ends before the next is decoded. */
  void settle() {
    if (!settling) {
      settling = true;
      for (int i = 0; i < MAX_TASKS_PER_TURN && !local.isEmpty(); i++) {
        local.remove().run();
      }
      settling = false;
    }
  }

  /** Ends one part of a long batch, so that the disk and the clients can work during the next. */
  void breathe() {
    if (!settling) {
      moveInbox();
      emit();
    }
  }

  void flushLater(Socket socket) {
    unflushed.add(socket);
  }

  /** Sends and empties {@code output}. Returns false if there was nothing that may be sent. */
  @SuppressWarnings("FutureReturnValueIgnored") // A failed write ends in channelInactive.
  boolean write(WireWriter output, Channel channel) {
    // A tenure can end in the middle of a batch, which may then have read its successor's data.
    if (output.size() == 0 || halted) {
      return false;
    }
    ByteBuf bytes = channel.alloc().directBuffer(output.size());
    bytes.writeBytes(output.array(), 0, output.size());
    output.clear();
    channel.writeAndFlush(bytes, channel.voidPromise());
    return true;
  }

  /** Makes it run nothing more, because the engine's state can no longer be trusted. */
  void halt() {
    halted = true;
  }

  boolean halted() {
    return halted;
  }

  private void emit() {
    settle();
    if (vigil.releasesLog()) {
      afterBatch.run();
    }
    for (Socket socket = unflushed.poll(); socket != null; socket = unflushed.poll()) {
      socket.flush();
    }
  }

  private void moveInbox() {
    for (int i = 0; i < MAX_TASKS_PER_TURN && !inbox.isEmpty(); i++) {
      local.add(inbox.remove());
    }
  }

  private void takeInbox() {
    scheduled.set(false);
    moveInbox();
    if (!inbox.isEmpty()) {
      schedule();
    }
  }

  /** Runs another batch once the sockets have been looked at, without sleeping in between. */
  @SuppressWarnings({"FutureReturnValueIgnored", "ThreadPriorityCheck"}) // A batch reports faults.
  private void lookAgain() {
    if (!lookingAgain) {
      lookingAgain = true;
      // Netty would run a plain task before it looks at the sockets.
      eventLoop.schedule(
          () -> {
            lookingAgain = false;
            batch(local.isEmpty() ? Thread::yield : () -> {});
          },
          0,
          TimeUnit.NANOSECONDS);
    }
  }

  private void schedule() {
    if (!scheduled.get() && scheduled.compareAndSet(false, true)) {
      try {
        eventLoop.execute(() -> batch(this::takeInbox));
      } catch (RejectedExecutionException stopped) {
        halted = true; // The log and the store's readers outlive the loops by a moment.
      }
    }
  }
}
