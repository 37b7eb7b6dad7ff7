package dev.optime.tools;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.optime.Client;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.tools.process.Child;
import dev.optime.tools.process.Ports;
import dev.optime.tools.process.ToolException;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Asker;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A cluster on loopback, with a {@link ServerProcess} for each member. The founders are a, b and c,
 * and d may join them. One thread directs it.
 */
public final class ClusterProcesses implements AutoCloseable {
  /** The members that it starts with. */
  static final List<String> FOUNDERS = List.of("a", "b", "c");

  /** The member that {@link #join} adds. */
  static final String NEWCOMER = "d";

  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final long POLL_MILLIS = 100;
  private static final Set<ErrorCode> PASSING =
      EnumSet.of(
          ErrorCode.CONNECTION_LOST,
          ErrorCode.NO_LEADER,
          ErrorCode.TIMEOUT,
          ErrorCode.OUTCOME_UNKNOWN);

  /** A member's ports, for clients and for the other members. They outlast its processes. */
  public record Address(int port, int peerPort) {}

  /** A row of {@code member list}. */
  private record Part(String member, int shard, String role) {
    boolean leads() {
      return role.equals("leader");
    }
  }

  private final Path folder;
  private final int shards;
  private final String host;
  private final BiConsumer<String, ServerProcess.Builder> tuning;
  private final Map<String, Address> addresses = new ConcurrentHashMap<>();
  private final Map<String, ServerProcess> running = new ConcurrentSkipListMap<>();
  private final Set<String> frozen = ConcurrentHashMap.newKeySet();
  private final List<String> members = new ArrayList<>(FOUNDERS);

  /**
   * Chooses the ports, and starts nothing.
   *
   * @param host what members and clients call the loopback address
   * @param tuning is given a member's id and builder before each start, on any thread
   */
  public ClusterProcesses(
      Path folder, int shards, String host, BiConsumer<String, ServerProcess.Builder> tuning) {
    this.folder = folder;
    this.shards = shards;
    this.host = host;
    this.tuning = tuning;
    for (String id : withFounders(NEWCOMER)) {
      addresses.put(id, new Address(Ports.lasting(), Ports.lasting()));
    }
  }

  /** Returns the ids of the members, running or not. */
  public List<String> members() {
    return List.copyOf(members);
  }

  /** Returns the ports of the founders and the newcomer, by id. */
  public Map<String, Address> addresses() {
    return Map.copyOf(addresses);
  }

  /** Returns a member's data folder. */
  public Path folder(String id) {
    return folder.resolve(id);
  }

  /** Returns the URL of the main database, with all members. */
  public String url() {
    return url(members, Protocol.DEFAULT_DATABASE);
  }

  /** Returns a URL with some of the members. */
  public String url(List<String> ids, String database) {
    return ids.stream()
        .map(id -> host + ":" + address(id).port())
        .collect(Collectors.joining(",", "optime://", "/" + database));
  }

  /** Returns the processes that are running. */
  List<ProcessHandle> handles() {
    return running.values().stream().map(ServerProcess::handle).toList();
  }

  /** Starts members side by side, and waits until they listen. There may be no leader yet. */
  public void start(List<String> ids) {
    sideBySide(ids, id -> running.put(id, builder(id).start()));
  }

  /** Sends SIGKILL to all these members at once, and waits until they are gone. */
  public void kill(List<String> ids) {
    List<ServerProcess> victims = ids.stream().map(this::process).toList();
    victims.forEach(victim -> victim.handle().destroyForcibly());
    victims.forEach(ServerProcess::kill);
    ids.forEach(running::remove);
    ids.forEach(frozen::remove);
  }

  /** Sends SIGKILL to every member that is running. */
  public void killAll() {
    kill(List.copyOf(running.keySet()));
  }

  /** Sends SIGSTOP. */
  public void freeze(String id) {
    frozen.add(id);
    signal("STOP", id);
  }

  /** Sends SIGCONT. */
  public void thaw(String id) {
    signal("CONT", id);
    frozen.remove(id);
  }

  /** Starts the newcomer and adds it. It then catches up, which {@link #awaitSettled} waits for. */
  public void join() throws InterruptedException {
    start(List.of(NEWCOMER));
    await(
        "the cluster took in " + NEWCOMER,
        () -> {
          try {
            command("member", "add", describe(NEWCOMER));
          } catch (OptimeException e) {
            if (e.code() != ErrorCode.ALREADY_EXISTS) { // From an attempt whose answer was lost.
              throw e;
            }
          }
          return List.of(NEWCOMER);
        },
        added -> true);
    members.add(NEWCOMER);
  }

  /** Returns the member that leads a shard, once one does. */
  public String leader(int shard) throws InterruptedException {
    return await(
            "shard " + shard + " had a leader",
            () -> parts().stream().filter(part -> part.shard() == shard && part.leads()).toList(),
            leaders -> leaders.size() == 1)
        .get(0)
        .member();
  }

  /** Waits until each shard has a leader, and no member is joining, leaving or out of reach. */
  public void awaitSettled() throws InterruptedException {
    await("the cluster settled", this::parts, this::isSettled);
  }

  /** Waits until it has settled, with the leaders spread as evenly as they can be. */
  void awaitBalanced() throws InterruptedException {
    await("the leaders were spread", this::parts, parts -> isSettled(parts) && isBalanced(parts));
  }

  /** Waits until the rows of a section of {@code status} are as wanted. */
  public void awaitStatus(String section, Predicate<List<List<String>>> wanted)
      throws InterruptedException {
    await(
        "the status of " + section + " was as wanted",
        () ->
            command("status").sections().stream()
                .filter(each -> each.name().equals(section))
                .flatMap(each -> each.rows().stream())
                .toList(),
        wanted);
  }

  /**
   * Sends SIGTERM to the members that are running, and waits until they are gone.
   *
   * @throws ToolException if one had failed, or did not stop cleanly
   */
  @Override
  public void close() {
    kill(List.copyOf(frozen));
    try {
      sideBySide(List.copyOf(running.keySet()), id -> process(id).close());
    } finally {
      running.clear();
    }
  }

  private boolean isSettled(List<Part> parts) {
    return parts.stream().filter(Part::leads).count() == shards
        && parts.stream().allMatch(part -> part.leads() || part.role().equals("follower"))
        && members.stream()
            .allMatch(id -> parts.stream().anyMatch(part -> part.member().equals(id)));
  }

  private boolean isBalanced(List<Part> parts) {
    List<String> leaders = parts.stream().filter(Part::leads).map(Part::member).toList();
    List<Integer> counts = members.stream().map(id -> Collections.frequency(leaders, id)).toList();
    return Collections.max(counts) - Collections.min(counts) <= 1;
  }

  private List<Part> parts() {
    return command("member", "list").sections().get(0).rows().stream()
        .map(row -> new Part(row.get(0), Integer.parseInt(row.get(2)), row.get(3)))
        .toList();
  }

  @CanIgnoreReturnValue
  private Reply.Report command(String... words) {
    try (Client client = Optime.connect(url())) {
      AdminRequest request = new AdminRequest.Command(List.of(words));
      return ((Asker) client.admin()).ask(request, Reply.Report.class);
    }
  }

  /** Asks again and again, through any election, and returns the answer that was wanted. */
  @CanIgnoreReturnValue
  private <T> T await(String what, Supplier<T> question, Predicate<T> wanted)
      throws InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (true) {
      String latest;
      try {
        T answer = question.get();
        if (wanted.test(answer)) {
          return answer;
        }
        latest = String.valueOf(answer);
      } catch (OptimeException e) {
        if (!PASSING.contains(e.code())) {
          throw e;
        }
        latest = String.valueOf(e.getMessage());
      }
      running.keySet().forEach(this::checkAlive);
      if (System.nanoTime() - deadline > 0) {
        throw new ToolException(
            "waited " + PATIENCE.toSeconds() + " seconds in vain until " + what + ": " + latest);
      }
      Thread.sleep(POLL_MILLIS);
    }
  }

  private void checkAlive(String id) {
    if (!process(id).handle().isAlive()) {
      throw new ToolException("the member " + id + " has ended by itself");
    }
  }

  private ServerProcess.Builder builder(String id) {
    String list = withFounders(id).stream().map(this::describe).collect(Collectors.joining(","));
    ServerProcess.Builder builder = ServerProcess.on(folder(id)).port(address(id).port());
    builder.set("host", Child.LOOPBACK).set("node", id).set("members", list);
    if (shards > 1) {
      builder.set("shards", String.valueOf(shards));
    }
    tuning.accept(id, builder);
    return builder;
  }

  private String describe(String id) {
    return id + "=" + host + ":" + address(id).port() + ":" + address(id).peerPort();
  }

  /** Java can send only SIGTERM and SIGKILL. Every shell has kill, though not every PATH. */
  private void signal(String name, String id) {
    String line = "kill -" + name + " " + process(id).handle().pid();
    Child.run("sending SIG" + name, List.of("/bin/sh", "-c", line), folder);
  }

  private Address address(String id) {
    return Objects.requireNonNull(addresses.get(id), id);
  }

  private ServerProcess process(String id) {
    return Objects.requireNonNull(running.get(id), () -> "the member " + id + " is not running");
  }

  private static List<String> withFounders(String id) {
    return Stream.concat(FOUNDERS.stream(), Stream.of(id)).distinct().toList();
  }

  /**
   * Waits for every step, also after a failure or an interrupt, so that no process is forgotten.
   */
  private static void sideBySide(List<String> ids, Consumer<String> step) {
    try {
      CompletableFuture.allOf(
              ids.stream()
                  .map(
                      id ->
                          CompletableFuture.runAsync(
                              () -> step.accept(id),
                              task -> new Thread(task, "optime-member-" + id).start()))
                  .toArray(CompletableFuture<?>[]::new))
          .join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }
}
