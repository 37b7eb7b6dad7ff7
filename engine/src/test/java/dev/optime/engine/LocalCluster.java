package dev.optime.engine;

import dev.optime.Client;
import dev.optime.OptimeException;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Asker;
import dev.optime.wire.Reply;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The members of a cluster, inside this JVM and on loopback. They are named a, b, c and so on. */
final class LocalCluster implements AutoCloseable {
  private static final int MAX_MEMBERS = 5;

  private static final AtomicInteger NEXT_PORT =
      new AtomicInteger((int) ProcessHandle.current().pid() * 211);

  private final Path folder;
  private final Map<String, int[]> ports = new TreeMap<>();
  private final Map<String, Server> running = new ConcurrentHashMap<>();
  private final List<String> founders;
  private final UnaryOperator<Server.Builder> settings;

  LocalCluster(Path folder, int founders, UnaryOperator<Server.Builder> settings) {
    this.folder = folder;
    this.settings = settings;
    for (int i = 0; i < MAX_MEMBERS; i++) {
      ports.put(String.valueOf((char) ('a' + i)), new int[] {freePort(), freePort()});
    }
    this.founders = ports.keySet().stream().limit(founders).toList();
  }

  LocalCluster startAll() {
    founders.forEach(this::start);
    return this;
  }

  void start(String id) {
    running.put(id, builder(id).start());
  }

  /** Starts a newcomer that knows of one other member. */
  void start(String id, String other) {
    running.put(id, builder(id).set("members", member(id) + "," + member(other)).start());
  }

  void move(String id) {
    ports.put(id, new int[] {freePort(), freePort()});
  }

  Server.Builder builder(String id) {
    String members =
        Stream.concat(founders.stream(), Stream.of(id))
            .distinct()
            .map(this::member)
            .collect(Collectors.joining(","));
    return settings.apply(
        Server.builder().data(folder(id)).set("node", id).set("members", members));
  }

  void stop(String id) {
    running.remove(id).close();
  }

  Server server(String id) {
    return running.get(id);
  }

  Path folder(String id) {
    return folder.resolve(id);
  }

  String member(String id) {
    return id + "=127.0.0.1:" + ports.get(id)[0] + ":" + ports.get(id)[1];
  }

  String url() {
    return url(founders);
  }

  String url(List<String> ids) {
    return ids.stream()
        .map(id -> "127.0.0.1:" + ports.get(id)[0])
        .collect(Collectors.joining(",", "optime://", "/main"));
  }

  /** Returns the member that serves, once there is one. */
  String leader() {
    return await(
        "a leader",
        () ->
            running.keySet().stream()
                .filter(id -> running.get(id).health().text().equals("serving"))
                .findAny()
                .orElse(null));
  }

  /** Connects to a member of a sharded cluster, once the gossip has told it of every leader. */
  RawClient open(String id) {
    return await(
        id + " to know the leaders",
        () -> {
          try {
            return RawClient.openUnlessRedirected(server(id));
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        });
  }

  String follower() {
    String leader = leader();
    return running.keySet().stream().filter(id -> !id.equals(leader)).findAny().orElseThrow();
  }

  static Reply.Report command(Client client, String... words) {
    return ((Asker) client.admin())
        .ask(new AdminRequest.Command(List.of(words)), Reply.Report.class);
  }

  /** Waits until the members' table is {@code wanted}, and returns its rows. */
  static List<List<String>> awaitMembers(
      Client client, String what, Predicate<List<List<String>>> wanted) {
    return await(
        what,
        () -> {
          try {
            List<List<String>> rows = command(client, "member", "list").sections().get(0).rows();
            return wanted.test(rows) ? rows : null;
          } catch (OptimeException leaderChanged) {
            return null;
          }
        });
  }

  /** Waits until exactly these members keep the data, and none is behind. */
  static void awaitSettled(Client client, String... ids) {
    awaitMembers(
        client,
        "the members " + List.of(ids),
        rows ->
            rows.stream().map(row -> row.get(0)).collect(Collectors.toSet()).equals(Set.of(ids))
                && rows.stream()
                    .allMatch(
                        row -> row.get(3).matches("leader|follower") && row.get(4).equals("0")));
  }

  static <T> T await(String what, Supplier<T> found) {
    long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
    for (T value = found.get(); ; value = found.get()) {
      if (value != null) {
        return value;
      }
      if (System.nanoTime() > deadline) {
        throw new AssertionError("waited in vain for " + what);
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
    }
  }

  @Override
  public void close() {
    List.copyOf(running.keySet()).parallelStream().forEach(this::stop);
  }

  /**
   * Takes a port from below those that the system hands out, so that no socket gets it meanwhile.
   */
  private static int freePort() {
    for (int attempt = 0; attempt < 100; attempt++) {
      int port = 10_000 + Math.floorMod(NEXT_PORT.incrementAndGet(), 20_000);
      try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        return socket.getLocalPort();
      } catch (IOException taken) {
        // Try the next.
      }
    }
    throw new AssertionError("no port is free");
  }
}
