package dev.optime.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.ConflictException;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Savepoint;
import dev.optime.Table;
import dev.optime.engine.access.Right;
import dev.optime.engine.link.Join;
import dev.optime.engine.scheme.Schemes;
import dev.optime.engine.shard.Placement;
import dev.optime.engine.store.BackupWriter;
import dev.optime.engine.store.Inspection.Finding;
import dev.optime.engine.transaction.Prepared;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Asker;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Four shards on three members. The simulation and the tools' tests add the faults. */
class ShardTest {
  private static final int SHARDS = 4;
  private static final Table<String, Long> NUMBERS = Table.of("numbers", Codec.STRING, Codec.LONG);

  @TempDir static Path folder;
  private static LocalCluster cluster;
  private static Client main;
  private static final AtomicInteger databases = new AtomicInteger();
  private static final ExecutorService threads = Executors.newCachedThreadPool();

  @BeforeAll
  static void start() {
    cluster =
        new LocalCluster(folder.resolve("shared"), 3, builder -> builder.set("shards", "" + SHARDS))
            .startAll();
    main = Optime.connect(cluster.url());
    awaitLeaders(main, "a", "b", "c", "a");
  }

  @AfterAll
  static void stop() {
    threads.shutdownNow();
    main.close();
    cluster.close();
  }

  @AfterEach
  void nothingIsLeftInDoubt() {
    LocalCluster.await(
        "all branches to settle",
        () ->
            section(main, "branches").stream()
                    .allMatch(row -> row.get(1).equals("0") && row.get(2).equals("0"))
                ? true
                : null);
  }

  static List<String> schemes() {
    return List.copyOf(Schemes.names());
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void transfersKeepTheTotalThatEveryReaderSees(String scheme) throws Exception {
    long seed = new Random().nextLong();
    System.out.println("seed " + seed);
    List<String> keys =
        IntStream.range(0, 12).mapToObj(i -> key(i % SHARDS, "account" + i)).toList();
    try (Client client = database(scheme)) {
      client.run(tx -> write(tx, 100, keys));
      List<Future<?>> all = new ArrayList<>();
      for (int teller = 0; teller < 4; teller++) {
        Random random = new Random(seed + teller);
        all.add(
            threads.submit(
                () ->
                    IntStream.range(0, 12)
                        .forEach(
                            i ->
                                transfer(
                                    client,
                                    keys.get(random.nextInt(12)),
                                    keys.get(random.nextInt(12))))));
      }
      while (!all.stream().allMatch(Future::isDone)) {
        try (Connection snapshot = client.connection()) {
          snapshot.beginReadOnly();
          assertThat(total(snapshot)).isEqualTo(1200);
        }
        // Not even an attempt that goes on to lose may see half of a transfer.
        client.run(
            tx ->
                assertThat(tx.readAll(NUMBERS, keys).stream().mapToLong(Long::longValue).sum())
                    .isEqualTo(1200));
      }
      for (Future<?> teller : all) {
        teller.get();
      }
      assertThat((long) client.run(ShardTest::total)).isEqualTo(1200);
    }
  }

  @Test
  void scansComeInOrderAndTagsKeepKeysTogether() {
    List<String> keys = IntStream.range(0, 3000).mapToObj(i -> "k%04d".formatted(i)).toList();
    try (Client client = database("adaptive");
        Connection c = client.connection()) {
      client.run(tx -> write(tx, 1, keys));
      c.begin();
      c.delete(NUMBERS, "k0001");
      write(c, 2, List.of("k0000+", "{ann}1", "{ann}2", "{bob}1"));
      assertThat(keys(c, Range.<String>prefix("k").limit(3)))
          .containsExactly("k0000", "k0000+", "k0002");
      assertThat(keys(c, Range.of("k0002", "l"))).isEqualTo(keys.subList(2, 3000));
      assertThat(keys(c, Range.<String>prefix("k").reversed().limit(2)))
          .containsExactly("k2999", "k2998");
      assertThat(keys(c, Range.prefix("{ann}"))).containsExactly("{ann}1", "{ann}2");
      c.commit();
      // One shard alone hears of a transaction whose keys share a tag.
      c.begin();
      c.write(NUMBERS, "{ann}3", c.read(NUMBERS, "{ann}1"));
      assertThat(keys(c, Range.prefix("{ann}"))).hasSize(3);
      assertThat(section(main, "open"))
          .extracting(row -> row.get(0))
          .containsExactly("" + Placement.shardOf("ann".getBytes(UTF_8), SHARDS));
      c.commit();
    }
  }

  @Test
  void aDeadlockAcrossShardsIsBrokenAndNamesItsKeys() throws Exception {
    List<String> keys = List.of(key(1, "x"), key(2, "y"));
    try (Client client = database("locking")) {
      CyclicBarrier bothHoldOne = new CyclicBarrier(2);
      List<Future<OptimeException>> sides = new ArrayList<>();
      for (int side : List.of(0, 1)) {
        sides.add(
            threads.submit(
                () -> {
                  try (Connection c = client.connection()) {
                    c.begin();
                    c.write(NUMBERS, keys.get(side), (long) side);
                    c.flush();
                    bothHoldOne.await();
                    c.write(NUMBERS, keys.get(1 - side), (long) side);
                    c.commit();
                    return null;
                  } catch (ConflictException lost) {
                    return lost;
                  }
                }));
      }
      int winner = sides.get(0).get() == null ? 0 : 1;
      assertThat(sides.get(winner).get()).isNull();
      assertThat(sides.get(1 - winner).get().code()).isEqualTo(ErrorCode.DEADLOCK);
      assertThat(sides.get(1 - winner).get())
          .hasMessageContainingAll("across shards", keys.get(0), keys.get(1));
      assertThat(client.<List<Long>>run(tx -> tx.readAll(NUMBERS, keys)))
          .containsExactly((long) winner, (long) winner);
    }
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void savepointsAndChildrenAreWholeAcrossShards(String scheme) {
    List<String> keys = List.of(key(0, "p"), key(2, "q"), key(3, "r"));
    try (Client client = database(scheme);
        Connection c = client.connection()) {
      c.begin();
      write(c, 1, keys.subList(0, 1));
      Savepoint mark = c.savepoint();
      write(c, 2, keys);
      c.rollback(mark);
      try (Connection overdrawn = c.nested()) {
        overdrawn.add(NUMBERS, keys.get(1), 50);
        overdrawn.add(NUMBERS, keys.get(2), -50, 0);
        assertThatThrownBy(overdrawn::commit)
            .hasFieldOrPropertyWithValue("code", ErrorCode.BELOW_FLOOR);
      }
      try (Connection reader = c.nested();
          Connection writer = c.nested()) {
        assertThat(reader.read(NUMBERS, keys.get(2))).isNull();
        reader.write(NUMBERS, keys.get(0), 9L);
        write(writer, 3, keys.subList(2, 3));
        writer.commit();
        assertThatThrownBy(reader::commit).isInstanceOf(ConflictException.class);
      }
      c.commit();
      assertThat(c.readAll(NUMBERS, keys)).containsExactly(1L, null, 3L);
    }
  }

  @Test
  void tablesAndDatabasesAreTheSameOnEveryShard() {
    List<String> keys = IntStream.range(0, SHARDS).mapToObj(shard -> key(shard, "k")).toList();
    Table<String, String> words = Table.of("numbers", Codec.STRING, Codec.STRING);
    main.admin().createDatabase("shop");
    try (Client client = Optime.connect(cluster.url().replace("/main", "/shop"));
        Connection c = client.connection()) {
      c.write(NUMBERS, keys.get(2), 1L);
      assertThatThrownBy(() -> c.write(words, keys.get(3), "one"))
          .hasFieldOrPropertyWithValue("code", ErrorCode.CODEC_MISMATCH);
      client.run(tx -> write(tx, 1, keys));
      main.admin().changeScheme("shop", "multiversion");
      client.admin().dropTable("numbers");
      assertThat(client.admin().tables()).isEmpty();
      assertThatThrownBy(() -> client.admin().dropTable("numbers"))
          .hasFieldOrPropertyWithValue("code", ErrorCode.NO_SUCH_TABLE);
      c.write(words, keys.get(3), "one");
      assertThat(c.readAll(words, keys)).containsExactly(null, null, null, "one");
    }
    main.admin().dropDatabase("shop");
    main.admin().createDatabase("shop");
    try (Client client = Optime.connect(cluster.url().replace("/main", "/shop"))) {
      assertThat(client.<List<String>>run(tx -> tx.readAll(words, keys))).containsOnlyNulls();
    }
  }

  @Test
  void whileABranchIsInDoubtOnlyATwoPhaseTransactionCanBePrepared() throws IOException {
    main.admin().changeScheme("main", "timestamp");
    prepare(List.of(key(0, "doubt"), key(2, "doubt")));
    try (RawClient raw = cluster.open("a")) {
      Request write = new Request.Write(1, key(0, "plain").getBytes(UTF_8), new byte[8]);
      assertThat(raw.ask(1, new Request.Begin(false, 0), write, new Request.Prepare(1, "plain")))
          .isEqualTo(Prepared.NOT_TWO_PHASE);
    }
    assertThatThrownBy(() -> main.admin().changeScheme("main", "adaptive"))
        .hasMessageContaining("order-17");
    main.admin().rollbackPrepared("order-17");
    main.admin().changeScheme("main", "adaptive");
  }

  @Test
  void workThatKeepsLosingTakesItsTurnOnEveryShardBeforeItStarts() throws IOException {
    try (RawClient raw = cluster.open("b")) {
      assertThat(raw.ask(1, new Request.Begin(false, 7), new Request.Flush()))
          .isEqualTo(new Reply.Ok());
      assertThat(section(main, "open")).extracting(row -> row.get(0)).contains("0", "1", "2", "3");
    }
    Eventually.eventually(() -> section(main, "open"), List::isEmpty);
  }

  @Test
  void aScanDoesNotConflictWithAWriteBeyondItsPage() {
    try (Client client = database("backward");
        Connection c = client.connection()) {
      client.run(tx -> write(tx, 1, List.of(key(1, "b"), key(2, "m"))));
      c.begin();
      assertThat(keys(c, Range.<String>all().reversed().limit(1))).containsExactly(key(2, "m"));
      client.run(tx -> write(tx, 1, List.of(key(3, "c"))));
      c.write(NUMBERS, "z", 1L);
      c.commit();
      assertThat(keys(c, Range.all())).hasSize(4);
    }
  }

  @Test
  void aLinkNeedsTheMembersTicket() throws IOException {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), cluster.server("b").port())) {
      WireWriter frame = new WireWriter();
      frame.frame(0, Join.vouched(1, "main", "", 0, Right.ADMIN).with("guessed"));
      socket.getOutputStream().write(frame.array(), 0, frame.size());
      assertThat(socket.getInputStream().read()).isEqualTo(-1);
    }
  }

  /** Also with TLS and logins, since links have their own use of both. */
  @Test
  void aBackupUnderLoadFoundsAClusterThatANewMemberThenShares() throws Exception {
    List<String> keys = IntStream.range(0, 8).mapToObj(i -> key(i % SHARDS, "saver" + i)).toList();
    List<String> held = List.of(key(1, "held"), key(3, "held"));
    Path file = folder.resolve("backup");
    main.run(tx -> write(tx, 100, keys));
    prepare(held);
    assertThat(main.admin().prepared()).hasSize(1);
    String xid = main.admin().prepared().get(0).id();
    AtomicBoolean done = new AtomicBoolean();
    List<Future<?>> tellers = new ArrayList<>();
    for (int teller = 0; teller < 4; teller++) {
      int from = teller;
      tellers.add(
          threads.submit(
              () -> {
                while (!done.get()) {
                  transfer(main, keys.get(from), keys.get(7 - from));
                }
              }));
    }
    try (BackupWriter backup = BackupWriter.create(file)) {
      for (boolean more = true; more; ) {
        Reply.Rows page = ((Asker) main.admin()).ask(new AdminRequest.Backup(), Reply.Rows.class);
        for (Reply.Row row : page.rows()) {
          backup.add(row);
        }
        more = page.more();
      }
      backup.finish();
    } finally {
      done.set(true);
    }
    for (Future<?> teller : tellers) {
      teller.get();
    }
    main.admin().rollbackPrepared(xid);
    assertThat(main.<List<Long>>run(tx -> tx.readAll(NUMBERS, held))).containsOnlyNulls();
    assertThat(Offline.verify(file)).hasSize(1 + SHARDS).allMatch(Finding::sound);

    UnaryOperator<Server.Builder> secure =
        builder ->
            Certificates.secure(builder, Certificates.SERVER)
                .set("tlsMemberAuthority", Certificates.AUTHORITY.toString())
                .set("passwordIterations", "10");
    try (LocalCluster restored = new LocalCluster(folder.resolve("restored"), 1, secure)) {
      Offline.restore(file, restored.folder("a"));
      assertThat(Offline.verify(restored.folder("a"))).hasSize(2 * SHARDS).allMatch(Finding::sound);
      restored.startAll();
      String url = restored.url() + "?tlsAuthority=" + Certificates.AUTHORITY;
      try (Client client = Optime.connect(url)) {
        assertThat(
                (long)
                    client.run(
                        tx -> tx.readAll(NUMBERS, keys).stream().mapToLong(Long::longValue).sum()))
            .isEqualTo(800);
        client.admin().commitPrepared(xid);
        LocalCluster.command(client, "user", "create", "ada", "long-enough");
      }
      try (Client ada = Optime.connect(url + "&user=ada&password=long-enough")) {
        LocalCluster.command(ada, "user", "create", "bob", "long-enough");
        LocalCluster.command(ada, "user", "grant", "bob", "read", "main");
        restored.start("b");
        LocalCluster.command(ada, "member", "add", restored.member("b"));
        awaitLeaders(ada, "a", "b", "a", "b");
      }
      try (Client bob = Optime.connect(url + "&user=bob&password=long-enough")) {
        assertThat(bob.<List<Long>>run(tx -> tx.readAll(NUMBERS, held))).containsExactly(7L, 7L);
        assertThatThrownBy(() -> bob.run(tx -> write(tx, 0, held)))
            .hasFieldOrPropertyWithValue("code", ErrorCode.PERMISSION_DENIED);
        assertThatThrownBy(() -> bob.admin().dropTable("numbers"))
            .hasFieldOrPropertyWithValue("code", ErrorCode.PERMISSION_DENIED);
        assertThatThrownBy(
                () -> ((Asker) bob.admin()).ask(new AdminRequest.Backup(), Reply.Rows.class))
            .hasFieldOrPropertyWithValue("code", ErrorCode.PERMISSION_DENIED);
      }
      assertThatThrownBy(() -> Optime.connect(url))
          .hasFieldOrPropertyWithValue("code", ErrorCode.LOGIN_FAILED);
    }
  }

  private static void prepare(List<String> keys) throws IOException {
    try (RawClient raw = cluster.open("c")) {
      raw.send(0, new Request.Bind(9, "numbers", "string", "long"));
      List<Request> requests = new ArrayList<>(List.of(Request.Begin.TWO_PHASE));
      keys.forEach(
          key -> requests.add(new Request.Write(9, key.getBytes(UTF_8), Protocol.encodeLong(7))));
      requests.add(new Request.Prepare(1, "order-17"));
      assertThat(raw.ask(1, requests.toArray(Request[]::new))).isEqualTo(new Reply.Ok());
    }
  }

  private static void awaitLeaders(Client client, String... leaders) {
    LocalCluster.awaitMembers(
        client,
        "the leaders to spread",
        rows ->
            rows.stream()
                .filter(row -> row.get(3).equals("leader"))
                .map(row -> row.get(0))
                .toList()
                .equals(List.of(leaders)));
  }

  private static List<List<String>> section(Client client, String name) {
    return LocalCluster.command(client, "status").sections().stream()
        .filter(section -> section.name().equals(name))
        .findAny()
        .orElseThrow()
        .rows();
  }

  private static Client database(String scheme) {
    String name = "test" + databases.incrementAndGet();
    main.admin().createDatabase(name, scheme);
    return Optime.connect(cluster.url(List.of("b", "c")).replace("/main", "/" + name));
  }

  /** Returns a key that starts with {@code stem} and is on that shard. */
  private static String key(int shard, String stem) {
    return IntStream.iterate(0, i -> i + 1)
        .mapToObj(i -> stem + "-" + i)
        .filter(key -> Placement.shardOf(key.getBytes(UTF_8), SHARDS) == shard)
        .findFirst()
        .orElseThrow();
  }

  private static Void write(Connection tx, long value, List<String> keys) {
    keys.forEach(key -> tx.write(NUMBERS, key, value));
    return null;
  }

  private static void transfer(Client client, String from, String to) {
    client.run(
        tx -> {
          tx.write(NUMBERS, from, tx.read(NUMBERS, from) - 1);
          tx.write(NUMBERS, to, tx.read(NUMBERS, to) + 1);
          return null;
        });
  }

  private static long total(Connection tx) {
    long total = 0;
    for (Map.Entry<String, Long> row : tx.scan(NUMBERS, Range.all())) {
      total += row.getValue();
    }
    return total;
  }

  private static List<String> keys(Connection tx, Range<String> range) {
    List<String> keys = new ArrayList<>();
    tx.scan(NUMBERS, range).forEach(row -> keys.add(row.getKey()));
    return keys;
  }
}
