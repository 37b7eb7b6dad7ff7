package dev.optime.tools.jmh;

import dev.optime.engine.entry.Mailbox;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The time from sending a message until it has been answered. A sender has one message under way at
 * a time, as a transaction has, and spins until the answer is there.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
public class MailboxBenchmark {
  private static final int SPINS_BEFORE_YIELDING = 100;

  /** Whether the mailbox answers on the spot, or queues its answer for another thread to give. */
  @Param({"direct", "queued"})
  public String answer;

  private ExecutorService otherThread;
  private Mailbox<Sender> mailbox;

  /** A sender, which is also its own message. */
  @State(Scope.Thread)
  public static class Sender implements Runnable {
    private long value;
    private volatile boolean answered;

    @Override
    public void run() {
      answered = true;
    }
  }

  @Setup
  public void start() {
    boolean direct = answer.equals("direct");
    otherThread = Executors.newSingleThreadExecutor();
    mailbox =
        new Mailbox<>() {
          private long count;

          @Override
          protected void receive(Sender sender) {
            sender.value = ++count;
            if (direct) {
              sender.run();
            } else {
              otherThread.execute(sender);
            }
          }

          @Override
          protected void defer(Runnable rest) {
            otherThread.execute(rest);
          }
        };
  }

  @TearDown
  public void stop() {
    otherThread.shutdownNow();
  }

  @Benchmark
  public long uncontended(Sender sender) {
    return ask(sender);
  }

  @Benchmark
  @Threads(2)
  public long contended(Sender sender) {
    return ask(sender);
  }

  @SuppressWarnings("ThreadPriorityCheck") // The thread that owes the answer may need this core.
  private long ask(Sender sender) {
    sender.answered = false;
    mailbox.send(sender);
    for (int spins = 0; !sender.answered; spins++) {
      if (spins < SPINS_BEFORE_YIELDING) {
        Thread.onSpinWait();
      } else {
        Thread.yield();
      }
    }
    return sender.value;
  }
}
