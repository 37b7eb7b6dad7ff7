package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Admin;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.Table;
import dev.optime.engine.log.Disk;
import dev.optime.engine.store.Folders;
import dev.optime.engine.store.Inspection.Finding;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Replication, with orderly stops. The tools' tests kill, freeze and cut off real processes. */
class ClusterTest {
  private static final Table<Long, Long> NUMBERS = Table.of("numbers", Codec.LONG, Codec.LONG);
  private static final Table<Long, byte[]> BLOBS = Table.of("blobs", Codec.LONG, Codec.BYTES);

  @TempDir Path folder;

  @Test
  void theNextLeaderHasDataDatabasesUsersAndPreparedTransactions() throws IOException {
    try (LocalCluster cluster =
        new LocalCluster(folder, 3, builder -> builder.set("passwordIterations", "10"))
            .startAll()) {
      String url = cluster.url().replace("//", "//ada:long-enough@");
      try (Client client = Optime.connect(cluster.url())) {
        add(client, 1, 5);
        client.admin().createDatabase("shop", "timestamp");
        try (RawClient raw = RawClient.open(cluster.server(cluster.leader()))) {
          assertThat(
                  raw.ask(
                      1,
                      Request.Begin.TWO_PHASE,
                      new Request.Write(1, new byte[] {1}, new byte[8]),
                      new Request.Prepare(1, "p1")))
              .isEqualTo(new Reply.Ok());
        }
        LocalCluster.command(client, "user", "create", "ada", "long-enough");
      }
      try (Client client = Optime.connect(url)) {
        LocalCluster.awaitSettled(client, "a", "b", "c");
        String first = cluster.leader();
        cluster.stop(first);
        add(client, 1, 2);
        assertThat(read(client, 1)).isEqualTo(7);
        assertThat(client.admin().databases())
            .contains(new Admin.DatabaseInfo("shop", "timestamp"));
        assertThat(client.admin().prepared()).containsExactly(new Admin.PreparedInfo("p1"));
        client.admin().commitPrepared("p1");
        assertThatThrownBy(() -> Optime.connect(cluster.url()))
            .hasFieldOrPropertyWithValue("code", ErrorCode.LOGIN_FAILED);

        cluster.start(first);
        LocalCluster.awaitSettled(client, "a", "b", "c");
        LocalCluster.command(client, "member", "lead", first);
        LocalCluster.awaitMembers(
            client,
            "the handover",
            rows ->
                rows.stream()
                    .anyMatch(row -> row.get(0).equals(first) && row.get(3).equals("leader")));
        assertThat(read(client, 1)).isEqualTo(7);
        assertThat(client.admin().prepared()).isEmpty();
      }
    }
  }

  @Test
  void aLeaderWhoseFolderDisappearsGivesWayAndMakesNoNewOne() throws IOException {
    try (LocalCluster cluster = new LocalCluster(folder, 3, builder -> builder).startAll();
        Client client = Optime.connect(cluster.url())) {
      add(client, 1, 5);
      LocalCluster.awaitSettled(client, "a", "b", "c");
      String first = cluster.leader();

      Files.move(cluster.folder(first), folder.resolve("gone"));
      LocalCluster.await(
          "the trouble",
          () -> cluster.server(first).health().text().contains("has disappeared") ? true : null);
      add(client, 1, 2);
      assertThat(read(client, 1)).isEqualTo(7);
      assertThat(cluster.folder(first)).doesNotExist();

      Files.move(folder.resolve("gone"), cluster.folder(first));
      LocalCluster.awaitSettled(client, "a", "b", "c");
    }
  }

  @Test
  void snapshotsBoundTheLogAndBringBackMembersThatAreBehindOrEmpty() throws IOException {
    byte[] huge = new byte[7 << 20];
    new Random(1).nextBytes(huge);
    try (LocalCluster cluster =
            new LocalCluster(
                    folder,
                    3,
                    builder -> builder.set("snapshotBytes", "4194304").set("cacheBytes", "1MiB"))
                .startAll();
        Client client = Optime.connect(cluster.url())) {
      LocalCluster.awaitSettled(client, "a", "b", "c");
      String behind = cluster.follower();
      cluster.stop(behind);
      // One commit of many times what an entry holds, and then enough entries to purge it.
      client.run(
          tx -> {
            LongStream.range(0, 5).forEach(key -> tx.write(BLOBS, key, huge));
            return null;
          });
      for (int i = 0; i < 200; i++) {
        long key = 100L + i;
        client.run(
            tx -> {
              tx.write(BLOBS, key, new byte[key % 10 == 0 ? 300_000 : 1]);
              return null;
            });
      }
      Path leaders = cluster.folder(cluster.leader());
      LocalCluster.await(
          "the purge",
          () ->
              segments(leaders).noneMatch(name -> name.matches("log_(inprogress_)?0\\b.*"))
                  ? true
                  : null);
      assertThat(segments(leaders).count()).isBetween(1L, 3L);

      String wiped = cluster.follower();
      cluster.start(behind);
      LocalCluster.awaitSettled(client, "a", "b", "c");
      cluster.stop(wiped);
      assertThat(Offline.verify(cluster.folder(wiped))).hasSize(4).allMatch(Finding::sound);
      Path segment =
          current(cluster.folder(wiped))
              .resolve(segments(cluster.folder(wiped)).findAny().orElseThrow());
      byte[] bytes = Files.readAllBytes(segment);
      bytes[60] ^= 1;
      Files.write(segment, bytes);
      assertThat(Offline.verify(cluster.folder(wiped)))
          .anyMatch(
              finding ->
                  !finding.sound() && finding.text().contains(segment.getFileName().toString()));
      Folders.delete(cluster.folder(wiped));
      cluster.start(wiped);
      LocalCluster.awaitSettled(client, "a", "b", "c");

      for (String member : List.of(behind, wiped)) {
        LocalCluster.command(client, "member", "lead", member);
        LocalCluster.await("the handover", () -> cluster.leader().equals(member) ? true : null);
        byte[] stored = client.run(tx -> tx.read(BLOBS, 4L));
        assertThat(Arrays.equals(stored, huge)).isTrue();
        assertThat((byte[]) client.run(tx -> tx.read(BLOBS, 299L))).hasSize(1);
        LocalCluster.awaitSettled(client, "a", "b", "c");
      }
    }
  }

  @Test
  void aSingleServersFolderFoundsAClusterWhoseMembersAreThenAllReplaced() throws IOException {
    try (LocalCluster cluster = new LocalCluster(folder, 2, builder -> builder)) {
      try (Server single = Server.builder().data(cluster.folder("a")).port(0).start();
          Client client = Optime.connect(single.url())) {
        add(client, 1, 41);
      }
      cluster.startAll();
      try (Client client = Optime.connect(cluster.url(List.of("a", "b", "c", "d")))) {
        LocalCluster.awaitSettled(client, "a", "b");
        assertThatThrownBy(() -> LocalCluster.command(client, "member", "add", cluster.member("c")))
            .hasMessageContaining("start it first");
        for (String id : List.of("c", "d")) {
          cluster.start(id);
          LocalCluster.command(client, "member", "add", cluster.member(id));
          add(client, 2, 1);
        }
        LocalCluster.awaitSettled(client, "a", "b", "c", "d");
        LocalCluster.command(client, "member", "remove", "b");
        LocalCluster.command(client, "member", "remove", "a");
        LocalCluster.awaitSettled(client, "c", "d");
        cluster.stop("a");
        cluster.stop("b");
        add(client, 1, 1);
        assertThat(List.of(read(client, 1), read(client, 2))).containsExactly(42L, 2L);

        // The same name may come back at another address.
        Folders.delete(cluster.folder("b"));
        cluster.move("b");
        cluster.start("b", "c");
        LocalCluster.command(client, "member", "add", cluster.member("b"));
        LocalCluster.awaitSettled(client, "b", "c", "d");
      }
      assertThatThrownBy(() -> Server.builder().data(cluster.folder("a")).port(0).start())
          .hasMessageContaining("belongs to a member of a cluster");
      assertThatThrownBy(() -> cluster.builder("b").data(cluster.folder("a")).start())
          .hasMessageContaining("belongs to the member a, not b");
    }
  }

  @Test
  void aFounderThatWasRemovedNeverFoundsTheClusterAgain() {
    try (LocalCluster cluster = new LocalCluster(folder, 1, builder -> builder).startAll();
        Client client = Optime.connect(cluster.url(List.of("a", "b")))) {
      add(client, 1, 3);
      cluster.start("b");
      LocalCluster.command(client, "member", "add", cluster.member("b"));
      LocalCluster.awaitSettled(client, "a", "b");
      LocalCluster.command(client, "member", "remove", "a");
      LocalCluster.await(
          "the data to go",
          () -> cluster.folder("a").resolve("raft").toFile().list().length == 0 ? true : null);
      cluster.stop("a");
      cluster.start("a");
      try (Client late = Optime.connect(cluster.url())) {
        assertThat(read(late, 1)).isEqualTo(3);
      }
    }
  }

  @Test
  void dataIsNeverMergedIntoAClusterThatExists() {
    try (LocalCluster cluster = new LocalCluster(folder, 1, builder -> builder).startAll()) {
      Server.Builder single = Server.builder().data(cluster.folder("b")).port(0);
      try (Server server = single.start();
          Client client = Optime.connect(server.url())) {
        add(client, 1, 9);
      }
      cluster.leader();
      assertThatThrownBy(() -> cluster.start("b")).hasMessageContaining("has data of its own");
      try (Server server = single.start();
          Client client = Optime.connect(server.url())) {
        assertThat(read(client, 1)).isEqualTo(9);
      }
    }
  }

  @Test
  void membersTrustOnlyTheirOwnAuthority() {
    UnaryOperator<Server.Builder> secure =
        builder ->
            Certificates.secure(builder, Certificates.SERVER)
                .set("tlsMemberAuthority", Certificates.AUTHORITY.toString());
    try (LocalCluster cluster = new LocalCluster(folder, 2, secure).startAll();
        Client client = Optime.connect(cluster.url() + "?tlsAuthority=" + Certificates.AUTHORITY);
        Server stranger =
            Certificates.secure(cluster.builder("c"), Certificates.STRANGER).start()) {
      add(client, 1, 1);
      LocalCluster.awaitSettled(client, "a", "b");
      assertThatThrownBy(() -> LocalCluster.command(client, "member", "add", cluster.member("c")))
          .hasMessageContaining("cannot reach");
      assertThat(stranger.health().good()).isFalse();
    }
  }

  @Test
  void mistakesAreNamed() throws IOException {
    Supplier<Server.Builder> base =
        () -> Server.builder().data(folder.resolve("x")).set("node", "a");
    Map.of(
            "a=127.0.0.1:1", "ID=HOST:PORT:PEERPORT",
            "a=127.0.0.1:1:99999", "from 1 to 65535",
            "a=127.0.0.1:1:2,a=127.0.0.1:3:4", "have a twice",
            "a=127.0.0.1:1:2,b=127.0.0.1:2:4", "have 127.0.0.1:2 twice",
            "b=127.0.0.1:1:2", "not among the members")
        .forEach(
            (members, words) ->
                assertThatThrownBy(() -> base.get().set("members", members).start())
                    .isInstanceOf(StartException.class)
                    .hasMessageContaining(words));
    assertThatThrownBy(() -> base.get().start()).hasMessageContaining("both node and members");
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThatThrownBy(
              () ->
                  base.get()
                      .port(0)
                      .set("members", "a=127.0.0.1:1:" + taken.getLocalPort())
                      .start())
          .hasMessageContaining("cannot listen for members");
    }
  }

  private static Path current(Path member) throws IOException {
    return member
        .resolve("raft")
        .resolve(Disk.REAL.list(member.resolve("raft")).get(0))
        .resolve("current");
  }

  private static Stream<String> segments(Path member) {
    try {
      return Disk.REAL.list(current(member)).stream().filter(name -> name.startsWith("log_"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void add(Client client, long key, long delta) {
    client.run(
        tx -> {
          tx.add(NUMBERS, key, delta);
          return null;
        });
  }

  private static long read(Client client, long key) {
    return client.run(tx -> tx.read(NUMBERS, key));
  }
}
