package dev.optime.engine.entry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jetbrains.lincheck.Lincheck;
import org.junit.jupiter.api.Test;

class MailboxTest {
  private static final int SENDERS = 3;
  private static final int MESSAGES_PER_SENDER = 2;
  private static final int INTERLEAVINGS = 1500;

  @Test
  void everyMessageRunsOnceAloneAndInItsSendersOrder() {
    explore(
        deferred -> {
          Tasks mailbox = new Tasks(deferred);
          return mailbox::send;
        });
  }

  @Test
  void lincheckCatchesAMailboxThatGoesIdleWithoutLookingAgain() {
    assertThatThrownBy(
            () ->
                explore(
                    deferred -> {
                      Queue<Runnable> queue = new ConcurrentLinkedQueue<>();
                      AtomicBoolean running = new AtomicBoolean();
                      return message -> {
                        queue.add(message);
                        if (running.compareAndSet(false, true)) {
                          for (Runnable next = queue.poll(); next != null; next = queue.poll()) {
                            next.run();
                          }
                          running.set(false);
                        }
                      };
                    }))
        .hasMessageContaining("a message was lost");
  }

  @Test
  void aLongBacklogIsDrainedInBoundedTurnsWithoutRecursion() {
    Queue<Runnable> deferred = new ArrayDeque<>();
    Tasks mailbox = new Tasks(deferred);
    List<Integer> ran = new ArrayList<>();
    mailbox.send(() -> IntStream.range(0, 100_000).forEach(i -> mailbox.send(() -> ran.add(i))));

    assertThat(ran).hasSize(Mailbox.MAX_DRAIN_MESSAGES);
    runAll(deferred);
    assertThat(ran).isEqualTo(IntStream.range(0, 100_000).boxed().toList());
    mailbox.send(() -> ran.add(-1));
    assertThat(ran).endsWith(-1);
  }

  private static void explore(Function<Queue<Runnable>, Consumer<Runnable>> mailboxes) {
    Lincheck.runConcurrentTest(
        INTERLEAVINGS,
        () -> {
          Queue<Runnable> deferred = new ConcurrentLinkedQueue<>();
          Consumer<Runnable> mailbox = mailboxes.apply(deferred);
          Tally tally = new Tally();
          Thread[] senders = new Thread[SENDERS];
          for (int i = 0; i < SENDERS; i++) {
            int sender = i;
            senders[i] = new Thread(() -> tally.sendAll(sender, mailbox));
            senders[i].start();
          }
          for (Thread sender : senders) {
            try {
              sender.join();
            } catch (InterruptedException e) {
              throw new AssertionError(e);
            }
          }
          runAll(deferred);
          if (tally.disordered || tally.total != SENDERS * MESSAGES_PER_SENDER) {
            throw new AssertionError("a message was lost, doubled, overtaken or overlapped");
          }
        });
  }

  private static void runAll(Queue<Runnable> tasks) {
    while (!tasks.isEmpty()) {
      tasks.remove().run();
    }
  }

  /** Unsynchronized on purpose: two messages that overlap lose an increment. */
  private static final class Tally {
    private final int[] received = new int[SENDERS];
    private int total;
    private boolean disordered;

    void sendAll(int sender, Consumer<Runnable> mailbox) {
      for (int i = 0; i < MESSAGES_PER_SENDER; i++) {
        int number = i;
        mailbox.accept(
            () -> {
              disordered |= received[sender]++ != number;
              total++;
            });
      }
    }
  }

  private static final class Tasks extends Mailbox<Runnable> {
    private final Queue<Runnable> deferred;

    Tasks(Queue<Runnable> deferred) {
      this.deferred = deferred;
    }

    @Override
    protected void receive(Runnable message) {
      message.run();
    }

    @Override
    protected void defer(Runnable rest) {
      deferred.add(rest);
    }
  }
}
