package dev.optime.tools.lab;

import dev.optime.AsyncConnection;
import dev.optime.Codec;
import dev.optime.ConflictException;
import dev.optime.Table;
import dev.optime.tools.lab.Mix.Operation;
import java.util.Collections;
import java.util.Iterator;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/**
 * One client, which runs transaction after transaction until its connection is closed. It has one
 * call outstanding at a time, and its state belongs to the thread that completes that call.
 */
final class Actor {
  static final Table<Long, Long> ENTRIES = Table.of("entries", Codec.LONG, Codec.LONG);

  private final int number;
  private final AsyncConnection connection;
  private final Mix mix;
  private final Score score;
  private final Random random;
  private final int[] share;
  private Iterator<Operation> remaining = Collections.emptyIterator();
  private long beganNanos;

  Actor(int number, AsyncConnection connection, Mix mix, Score score, long seed) {
    this.number = number;
    this.connection = connection;
    this.mix = mix;
    this.score = score;
    this.random = new Random(seed);
    this.share = mix.share(random);
  }

  void begin() {
    remaining = mix.transaction(share, random).iterator();
    beganNanos = System.nanoTime();
    connection.begin();
    step();
  }

  void stop() {
    connection.close();
  }

  private void step() {
    if (!remaining.hasNext()) {
      after(connection.commit(), this::committed);
      return;
    }
    Operation operation = remaining.next();
    if (operation.write()) {
      // The driver would hold the write back until the next read or the commit. That would hide it
      // from schemes that judge writes as they come, and make it take no time under the others.
      connection.write(ENTRIES, operation.key(), (long) number);
      after(connection.flush(), this::step);
    } else {
      after(connection.read(ENTRIES, operation.key()), this::step);
    }
  }

  private void committed() {
    score.committed(number, System.nanoTime() - beganNanos);
    begin();
  }

  private void failed(Throwable failure) {
    if (failure instanceof ConflictException) {
      score.aborted(number);
      after(connection.abort(), this::begin);
    } else {
      score.broke(failure);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Every failure goes to the score.
  private void after(CompletableFuture<?> call, Runnable next) {
    call.whenComplete(
        (result, thrown) -> {
          try {
            if (thrown == null) {
              next.run();
            } else {
              Throwable cause = thrown.getCause();
              failed(thrown instanceof CompletionException && cause != null ? cause : thrown);
            }
          } catch (RuntimeException | Error e) {
            score.broke(e);
          }
        });
  }
}
