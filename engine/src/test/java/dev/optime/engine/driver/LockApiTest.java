package dev.optime.engine.driver;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Keys;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class LockApiTest extends DriverFixture {
  @Test
  void keysComeOnceEachInCanonicalOrderAndAWriteOutranksARead() {
    Keys some = Keys.none().write(BLOBS, "a").read(ACCOUNTS, "z").read(ACCOUNTS, "b");
    assertThat(show(some.write(ACCOUNTS, "z").read(BLOBS, "a")))
        .containsExactly("read accounts b", "write accounts z", "write blobs a");
    assertThat(show(some)).containsExactly("read accounts b", "read accounts z", "write blobs a");
    assertFails(ErrorCode.INVALID_ARGUMENT, () -> some.read(ACCOUNTS, null));
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void transactionsThatDeclareInOppositeOrdersNeverConflict(String scheme) throws Exception {
    Client client = start(scheme);
    List<Future<?>> tellers = new ArrayList<>();
    for (List<String> order : List.of(List.of("a", "b"), List.of("b", "a"))) {
      Keys keys = Keys.none().write(ACCOUNTS, order.get(0)).write(ACCOUNTS, order.get(1));
      Connection c = client.connection();
      tellers.add(
          threads.submit(
              () -> {
                for (int i = 0; i < 50; i++) {
                  c.begin(keys);
                  order.forEach(account -> increment(c, account));
                  c.commit();
                }
              }));
    }
    for (Future<?> teller : tellers) {
      await(teller);
    }
    assertThat(List.of(balance(client, "a"), balance(client, "b"))).containsOnly(100L);
  }

  @Test
  void anExclusiveLockWaitsForASharedOneAndSnapshotsForNeither() throws Exception {
    Client client = start();
    Connection holder = client.connection();
    holder.begin();
    holder.lockShared(ACCOUNTS);
    AsyncConnection rival = client.asyncConnection();
    rival.begin();
    await(rival.lockShared(ACCOUNTS));
    Future<Void> exclusive = rival.lockExclusive(ACCOUNTS);
    assertThat(balance(client, "a")).isNull();
    assertThat(exclusive).isNotDone();
    holder.commit();
    await(exclusive);
    assertThat(balance(client, "a")).isNull();
  }

  @Test
  void readAllLocksOnlyItsSecondListForUpdate() throws Exception {
    Client client = start("locking");
    Connection holder = client.connection();
    holder.write(ACCOUNTS, "a", 1L);
    holder.write(ACCOUNTS, "b", 2L);
    assertThat(holder.readAll(ACCOUNTS, List.of(), List.of("b"))).containsExactly(2L);
    holder.begin();
    assertThat(holder.readAll(ACCOUNTS, List.of("b", "c"), List.of("a")))
        .containsExactly(2L, null, 1L);
    AsyncConnection rival = client.asyncConnection();
    rival.begin();
    assertThat(await(rival.readForUpdate(ACCOUNTS, "b"))).isEqualTo(2);
    Future<List<Long>> waiting = rival.readAll(ACCOUNTS, List.of(), List.of("a"));
    holder.write(ACCOUNTS, "a", 3L);
    holder.commit();
    assertThat(await(waiting)).containsExactly(3L);
  }

  @Test
  void misuseIsRefused() throws Exception {
    Client client = start();
    Connection c = client.connection();
    assertFails(ErrorCode.INVALID_STATE, () -> c.lockExclusive(ACCOUNTS));
    assertFutureFails(ErrorCode.INVALID_STATE, client.asyncConnection().lockShared(ACCOUNTS));
    c.beginReadOnly();
    assertFails(ErrorCode.READ_ONLY, () -> c.lockShared(ACCOUNTS));
    c.abort();
    Keys tooLong = Keys.none().read(ACCOUNTS, "k".repeat(20_000));
    assertFails(ErrorCode.KEY_TOO_LARGE, () -> c.begin(tooLong));
    assertFails(ErrorCode.KEY_TOO_LARGE, c::commit);
  }

  private static List<String> show(Keys keys) {
    return keys.inOrder().stream()
        .map(
            key ->
                (key.written() ? "write " : "read ")
                    + key.table().name()
                    + " "
                    + new String(key.bytes(), StandardCharsets.UTF_8))
        .toList();
  }
}
