package dev.optime.engine.driver;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.ConflictException;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Range;
import dev.optime.Savepoint;
import dev.optime.Table;
import dev.optime.engine.Server;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BrokenBarrierException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class NestingTest extends DriverFixture {
  private static final int SIBLINGS = 4;
  private static final int ROUNDS = 20;

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void siblingsOnThreadsAndInCallbacksLoseNoUpdateAndSeeNothingTorn(String scheme)
      throws Exception {
    Client client = start(scheme);
    AtomicInteger conflicts = new AtomicInteger();
    client.run(
        tx -> {
          CyclicBarrier allHaveRead = new CyclicBarrier(SIBLINGS);
          List<CompletableFuture<Void>> siblings = new ArrayList<>();
          for (int i = 0; i < SIBLINGS; i++) {
            siblings.add(
                CompletableFuture.runAsync(
                    () -> conflicts.addAndGet(incrementBoth(tx, allHaveRead)), threads));
          }
          siblings.forEach(CompletableFuture::join);
          return null;
        });
    assertThat(conflicts).hasValueGreaterThanOrEqualTo(SIBLINGS - 1);
    await(
        client.runAsync(
            tx -> {
              CompletableFuture<?>[] siblings = new CompletableFuture<?>[SIBLINGS];
              for (int i = 0; i < SIBLINGS; i++) {
                siblings[i] = incrementInChild(tx);
              }
              return CompletableFuture.allOf(siblings);
            }));
    assertThat(balance(client, "a")).isEqualTo(SIBLINGS * ROUNDS + SIBLINGS);
    assertThat(balance(client, "b")).isEqualTo(SIBLINGS * ROUNDS);
  }

  @Test
  void aChildThatLosesToASiblingFailsAloneAndIsToldTheKey() throws Exception {
    Client client = start();
    Connection parent = begun(client);
    Connection reader = parent.nested();
    Connection scanner = parent.nested();
    Connection bystander = parent.nested();
    reader.read(ACCOUNTS, "b");
    assertThat(scanner.scan(ACCOUNTS, Range.of("a", "c"))).isEmpty();
    assertThat(bystander.scan(ACCOUNTS, Range.of("a", "b"))).isEmpty();
    bystander.add(ACCOUNTS, "b", 10);
    inChild(parent, child -> child.add(ACCOUNTS, "b", 1));

    ConflictException lost =
        (ConflictException) assertFails(ErrorCode.CONFLICT, () -> reader.read(ACCOUNTS, "z"));
    assertThat(lost.table()).isEqualTo("accounts");
    assertThat(lost.key()).asString().isEqualTo("b");
    assertFails(ErrorCode.CONFLICT, reader::commit);
    assertFails(ErrorCode.CONFLICT, scanner::commit);
    bystander.commit();
    assertThat(balance(client, "b")).isNull();
    parent.commit();
    assertThat(balance(client, "b")).isEqualTo(11);
  }

  @Test
  void aParentsWriteOrRollbackFailsTheChildrenThatReadThatKey() throws Exception {
    Connection parent = begun(start());
    parent.add(ACCOUNTS, "settled", 1);
    Savepoint savepoint = parent.savepoint();
    parent.read(ACCOUNTS, "settled");
    parent.write(ACCOUNTS, "undone", 1L);
    Connection first = parent.nested();
    Connection second = parent.nested();
    Connection third = parent.nested();
    assertThat(first.read(ACCOUNTS, "undone")).isEqualTo(1);
    assertThat(second.read(ACCOUNTS, "written")).isNull();
    third.write(ACCOUNTS, "written", 3L);
    assertThat(third.readAll(ACCOUNTS, List.of("written", "settled"))).containsExactly(3L, 1L);
    parent.rollback(savepoint);
    parent.write(ACCOUNTS, "written", 2L);
    assertFails(ErrorCode.CONFLICT, first::flush);
    assertFails(ErrorCode.CONFLICT, second::commit);
    third.commit();
    assertThat(parent.read(ACCOUNTS, "written")).isEqualTo(3);
  }

  @Test
  void whatAnAbortedGrandchildReadCountsForItsParent() throws Exception {
    Connection top = begun(start());
    Connection child = top.nested();
    try (Connection grandchild = child.nested()) {
      grandchild.read(ACCOUNTS, "a");
    }
    inChild(top, uncle -> uncle.write(ACCOUNTS, "a", 1L));
    assertFails(ErrorCode.CONFLICT, child.nested()::flush);
    assertFails(ErrorCode.CONFLICT, child::nested); // Or a loop of retries would never end.
    top.commit();
  }

  @Test
  void aChildsOwnErrorsSpareItsParent() throws Exception {
    Client client = start(Server.builder().memoryOnly().set("maxTransactionBytes", "3000"));
    client.connection().write(ACCOUNTS, "a", 5L);
    Connection parent = begun(client);
    parent.write(ACCOUNTS, "max", Long.MAX_VALUE);
    parent.write(BLOBS, "kept", new byte[1000]);
    Table<String, String> texts = Table.of("blobs", Codec.STRING, Codec.STRING);
    Map<ErrorCode, Consumer<Connection>> faults =
        Map.of(
            ErrorCode.BELOW_FLOOR, child -> child.add(ACCOUNTS, "a", -6, 0),
            ErrorCode.OVERFLOW, child -> child.add(ACCOUNTS, "max", 1),
            ErrorCode.CODEC_MISMATCH, child -> child.write(texts, "a", "text"),
            ErrorCode.KEY_TOO_LARGE, child -> child.delete(ACCOUNTS, "k".repeat(20_000)),
            ErrorCode.TRANSACTION_TOO_LARGE, child -> child.write(BLOBS, "a", new byte[2500]),
            ErrorCode.NO_SUCH_SAVEPOINT, child -> child.rollback(parent.savepoint()),
            ErrorCode.INVALID_STATE, Connection::begin);
    faults.forEach(
        (code, fault) ->
            assertFails(
                code,
                () ->
                    inChild(
                        parent,
                        child -> {
                          child.write(ACCOUNTS, "0", 0L);
                          fault.accept(child);
                        })));
    inChild(parent, child -> child.add(ACCOUNTS, "a", -5, 0));
    parent.commit();
    assertThat(parent.scan(ACCOUNTS, Range.all()))
        .containsExactly(Map.entry("a", 0L), Map.entry("max", Long.MAX_VALUE));
  }

  @Test
  void aParentWaitsForItsChildrenAndItsAbortTakesThemAll() throws Exception {
    Client client = start();
    assertFails(ErrorCode.INVALID_STATE, client.connection()::nested);
    Connection top = begun(client);
    Connection child = top.nested();
    Connection grandchild = child.nested();
    grandchild.write(ACCOUNTS, "a", 1L);
    assertThat(assertFails(ErrorCode.INVALID_STATE, top::commit))
        .hasMessageContaining("child is open");
    assertFails(ErrorCode.INVALID_STATE, child::commit);
    grandchild.commit();
    assertFails(ErrorCode.INVALID_STATE, () -> grandchild.write(ACCOUNTS, "b", 1L));
    Connection another = child.nested();
    assertThat(another.read(ACCOUNTS, "a")).isEqualTo(1);
    child.abort();
    assertFails(ErrorCode.CANCELLED, another::commit);
    assertFails(ErrorCode.CANCELLED, () -> child.write(ACCOUNTS, "b", 1L));
    assertThat(top.read(ACCOUNTS, "a")).isNull();

    inChild(top, committed -> committed.write(ACCOUNTS, "a", 2L));
    Connection orphan = top.nested();
    top.abort();
    assertFails(ErrorCode.CANCELLED, () -> orphan.write(ACCOUNTS, "b", 1L));
    assertThat(top.scan(ACCOUNTS, Range.all())).isEmpty();
  }

  @Test
  void onlyAChildlessTopLevelTransactionIsPrepared() throws Exception {
    Client client = start();
    Connection top = client.connection();
    top.beginTwoPhase();
    Connection child = top.nested();
    child.write(ACCOUNTS, "a", 1L);
    assertFails(ErrorCode.INVALID_STATE, () -> top.prepare("early"));
    assertFails(ErrorCode.INVALID_STATE, () -> top.nested().prepare("child"));
    child.commit();
    child.cancel();
    top.commit();
    assertThat(balance(client, "a")).isEqualTo(1);
  }

  @Test
  void aSchemesConflictFailsTheFamilyEvenIfItIsALateRead() throws Exception {
    Client client = start("timestamp");
    Connection parent = begun(client);
    Connection sibling = parent.nested();
    sibling.flush();
    client.connection().write(ACCOUNTS, "a", 1L);
    assertFails(ErrorCode.CONFLICT, () -> parent.nested().read(ACCOUNTS, "a"));
    assertFails(ErrorCode.CONFLICT, sibling::commit);
    assertFails(ErrorCode.CONFLICT, parent::nested);
  }

  @Test
  void aChildsTimeoutFailsTheFamily() throws Exception {
    Connection holder = begun(start("locking"));
    holder.write(ACCOUNTS, "a", 1L);
    holder.flush();
    Connection parent = begun(proxied(1000));
    assertFails(ErrorCode.TIMEOUT, () -> parent.nested().read(ACCOUNTS, "a"));
    assertFails(ErrorCode.TIMEOUT, parent::commit);
  }

  @Test
  void runRetriesWorkThatWrapsAChildsConflict() throws Exception {
    Client client = start();
    AtomicInteger attempts = new AtomicInteger();
    client.run(
        tx -> {
          Connection child = tx.nested();
          increment(child, "a");
          if (attempts.incrementAndGet() == 1) {
            tx.write(ACCOUNTS, "a", 10L);
          }
          return CompletableFuture.runAsync(child::commit, threads).join();
        });
    assertThat(attempts).hasValue(2);
    assertThat(balance(client, "a")).isEqualTo(1);
  }

  @Test
  void childrenOfASnapshotShareItAndCannotWrite() throws Exception {
    Client client = start();
    Connection writer = client.connection();
    writer.write(ACCOUNTS, "a", 1L);
    Connection snapshot = client.connection();
    snapshot.beginReadOnly();
    snapshot.flush();
    writer.write(ACCOUNTS, "a", 2L);
    assertFails(ErrorCode.READ_ONLY, () -> inChild(snapshot, child -> child.delete(ACCOUNTS, "a")));
    inChild(
        snapshot,
        child -> {
          child.rollback(child.savepoint());
          assertThat(child.read(ACCOUNTS, "a")).isEqualTo(1);
          assertThat(child.scan(ACCOUNTS, Range.all())).containsExactly(Map.entry("a", 1L));
        });
    snapshot.commit();
  }

  @Test
  void nestingGoesAThousandDeepAndNoFurther() throws Exception {
    Client client = start();
    List<Connection> chain = new ArrayList<>(List.of(begun(client)));
    for (int depth = 0; depth < 1000; depth++) {
      chain.get(depth).add(ACCOUNTS, "a", 1);
      chain.add(chain.get(depth).nested());
    }
    assertFails(ErrorCode.NESTING_TOO_DEEP, chain.get(1000)::nested);
    assertThat(increment(chain.get(1000), "a")).isEqualTo(1001);
    for (int depth = 1000; depth >= 0; depth--) {
      chain.get(depth).commit();
    }
    assertThat(balance(client, "a")).isEqualTo(1001);
  }

  @Test
  void aVeryDeepFamilyFailsAndAbortsWithoutRecursion() throws Exception {
    Connection top =
        begun(
            start(
                Server.builder()
                    .memoryOnly()
                    .set("maxNesting", "50000")
                    .set("maxChildren", "50000")));
    Connection deepest = top;
    for (int depth = 0; depth < 50_000; depth++) {
      deepest = deepest.nested();
    }
    deepest.read(ACCOUNTS, "a");
    top.write(ACCOUNTS, "a", 1L);
    assertFails(ErrorCode.CONFLICT, deepest::flush);
    for (int i = 0; i < 50_000; i++) {
      top.nested();
    }
    top.flush();
    top.nested();
    assertFails(ErrorCode.TOO_MANY_CHILDREN, top::flush);
  }

  private static Connection begun(Client client) {
    Connection c = client.connection();
    c.begin();
    return c;
  }

  private static void inChild(Connection parent, Consumer<Connection> work) {
    try (Connection child = parent.nested()) {
      work.accept(child);
      child.commit();
    }
  }

  /** Returns how many children it lost. Its first meets the other threads' before it commits. */
  private static int incrementBoth(Connection parent, CyclicBarrier allHaveRead) {
    int attempts = 0;
    for (int done = 0; done < ROUNDS; attempts++) {
      Connection child = parent.nested();
      try (child) {
        assertThat(increment(child, "a")).isEqualTo(increment(child, "b"));
        if (attempts == 0) {
          allHaveRead.await(PATIENCE_SECONDS, SECONDS);
        }
        child.commit();
        done++;
      } catch (ConflictException e) {
        assertThat(e).hasMessageContaining("sibling");
      } catch (InterruptedException | BrokenBarrierException | TimeoutException e) {
        throw new AssertionError(e);
      }
    }
    return attempts - ROUNDS;
  }

  private static CompletableFuture<Void> incrementInChild(AsyncConnection parent) {
    return parent
        .nested()
        .thenCompose(
            child ->
                incrementAsync(child, "a")
                    .thenCompose(value -> child.commit())
                    .exceptionallyCompose(
                        e ->
                            e.getCause() instanceof ConflictException
                                ? incrementInChild(parent)
                                : CompletableFuture.failedFuture(e)));
  }
}
