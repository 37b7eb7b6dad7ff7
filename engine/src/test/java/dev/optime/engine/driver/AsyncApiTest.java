package dev.optime.engine.driver;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.ErrorCode;
import dev.optime.Range;
import dev.optime.wire.Reply;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class AsyncApiTest extends DriverFixture {
  @Test
  void eachCallOutsideATransactionCompletesWhenItHasCommitted() throws Exception {
    Client client = start();
    AsyncConnection c = client.asyncConnection();
    await(
        CompletableFuture.allOf(
            c.write(ACCOUNTS, "a", 1L), c.add(ACCOUNTS, "b", 2), c.add(ACCOUNTS, "c", 3, 0)));
    await(c.delete(ACCOUNTS, "c"));
    assertFutureFails(ErrorCode.BELOW_FLOOR, c.add(ACCOUNTS, "a", -2, 0));
    await(c.flush());
    assertThat(await(c.readForUpdate(ACCOUNTS, "a"))).isEqualTo(1);
    assertThat(await(c.readAll(ACCOUNTS, List.of("b", "c")))).containsExactly(2L, null);
    assertThat(keys(await(c.scan(ACCOUNTS, Range.all().reversed())))).containsExactly("b", "a");
  }

  @Test
  void outstandingCallsRunInOrder() throws Exception {
    AsyncConnection c = start().asyncConnection();
    List<CompletableFuture<Long>> reads = new ArrayList<>();
    c.begin();
    for (long i = 0; i < 1000; i++) {
      assertThat(c.write(ACCOUNTS, "a", i)).isCompleted();
      reads.add(c.read(ACCOUNTS, "a"));
    }
    await(c.commit());
    assertThat(reads.stream().map(read -> read.getNow(-1L)))
        .isEqualTo(LongStream.range(0, 1000).boxed().toList());

    c.beginReadOnly();
    CompletableFuture<Long> last = c.read(ACCOUNTS, "a");
    await(c.commit());
    assertThat(last).isCompletedWithValue(999L);
  }

  @Test
  void anIgnoredFailureOfAWriteFailsEverythingUntilAbort() throws Exception {
    AsyncConnection c = start().asyncConnection();
    c.begin();
    c.write(ACCOUNTS, "a", 1L);
    c.write(ACCOUNTS, "k".repeat(1 << 20), 1L);
    assertFutureFails(ErrorCode.KEY_TOO_LARGE, c.commit());
    assertFutureFails(ErrorCode.KEY_TOO_LARGE, c.write(ACCOUNTS, "a", 2L));
    assertFutureFails(ErrorCode.KEY_TOO_LARGE, c.flush());
    assertFutureFails(ErrorCode.KEY_TOO_LARGE, c.scan(ACCOUNTS, Range.all()));
    assertFails(ErrorCode.KEY_TOO_LARGE, c::begin);
    c.abort();
    assertThat(await(c.read(ACCOUNTS, "a"))).isNull();
    c.close();
    assertFutureFails(ErrorCode.INVALID_STATE, c.read(ACCOUNTS, "a"));
  }

  @Test
  void abortFailsOutstandingReadsAndFreesTheConnectionAtOnce() throws Exception {
    start();
    AsyncConnection c = proxied().asyncConnection();
    CountDownLatch release = new CountDownLatch(1);
    proxy.once(
        Reply.Values.class, (pipe, stream, reply) -> release.await(PATIENCE_SECONDS, SECONDS));
    c.begin();
    c.write(ACCOUNTS, "a", 1L);
    CompletableFuture<Long> read = c.read(ACCOUNTS, "a");
    CompletableFuture<Void> aborted = c.abort();
    c.begin();
    c.write(ACCOUNTS, "b", 2L);
    CompletableFuture<Void> committed = c.commit();
    release.countDown();
    await(aborted);
    await(committed);
    assertFutureFails(ErrorCode.CANCELLED, read);
    assertThat(await(c.readAll(ACCOUNTS, List.of("a", "b")))).containsExactly(null, 2L);
  }

  @Test
  void blockingInACallbackIsAnErrorAndNotAHang() throws Exception {
    start();
    Client client = proxied();
    AsyncConnection c = client.asyncConnection();
    CountDownLatch attached = new CountDownLatch(1);
    proxy.rule = (pipe, stream, message) -> attached.await(PATIENCE_SECONDS, SECONDS);
    CompletableFuture<Long> read = c.read(ACCOUNTS, "a");
    List<Future<?>> blocked =
        List.of(
            read.thenApply(a -> balance(client, "b")),
            read.thenApply(a -> client.run(tx -> 1)),
            read.thenApply(a -> c.read(ACCOUNTS, "b").join()));
    attached.countDown();
    eventually(() -> blocked.stream().allMatch(Future::isDone));
    for (Future<?> future : blocked) {
      assertThat(assertFutureFails(ErrorCode.INVALID_STATE, future))
          .hasMessageContaining("I/O thread");
    }
    assertThat(balance(client, "a")).isNull();
  }

  @Test
  void callbacksNeverRunOnAnotherBlockingCallersThread() throws Exception {
    Client client = start();
    AtomicBoolean done = new AtomicBoolean();
    Future<Thread> blocker =
        threads.submit(
            () -> {
              while (!done.get()) {
                balance(client, "a");
              }
              return Thread.currentThread();
            });
    Set<Thread> ranOn = new HashSet<>();
    AsyncConnection c = client.asyncConnection();
    for (int i = 0; i < 2000; i++) {
      ranOn.add(await(c.read(ACCOUNTS, "a").thenApply(value -> Thread.currentThread())));
    }
    done.set(true);
    assertThat(ranOn).doesNotContain(await(blocker));
  }
}
