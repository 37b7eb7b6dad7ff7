package dev.optime.engine.cluster;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.cluster.Report.Part;
import dev.optime.engine.store.MemberFolder;
import dev.optime.engine.store.Storage;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides, several times a second, which shards this member keeps, and starts again those that have
 * failed. One thread owns it, and any may look at the shards.
 */
final class Steward {
  private static final Logger LOGGER = LoggerFactory.getLogger(Node.class);
  private static final long RESTART_NANOS = TimeUnit.SECONDS.toNanos(3);

  private final Node.Setup setup;
  private final String self;
  private final MemberFolder folder;
  private final Founding founding;
  private final BooleanSupplier lowOnSpace;

  /** Those that Ratis may ask for, which includes one that is being started. */
  private final Map<Integer, Shard> known = new ConcurrentHashMap<>();

  private final Map<Integer, Shard> running = new ConcurrentHashMap<>();
  private final Map<Integer, Shaper> shapers = new HashMap<>();
  private final Map<Integer, Long> failedNanos = new HashMap<>();
  private final Map<Integer, String> troubles = new ConcurrentHashMap<>();
  private volatile @Nullable IntFunction<Seat> seats;

  Steward(Node.Setup setup, MemberFolder folder, Founding founding, BooleanSupplier lowOnSpace) {
    this.setup = setup;
    this.self = setup.self().id();
    this.folder = folder;
    this.founding = founding;
    this.lowOnSpace = lowOnSpace;
  }

  /** Tells it where engines go, before it starts any shard. */
  void seat(IntFunction<Seat> places) {
    seats = places;
  }

  Replica replica(RaftGroupId group) {
    return requireNonNull(known.get(Identity.shardOf(group))).replica;
  }

  Collection<Shard> shards() {
    return running.values();
  }

  @Nullable Shard shard(int number) {
    return running.get(number);
  }

  /** Returns why a shard could not be kept, if the last attempt failed. */
  @Nullable String trouble() {
    return troubles.values().stream().findAny().orElse(null);
  }

  /** Starts the shards that the folder has data for. */
  void resume(RaftServer server, Identity identity) throws IOException {
    for (int number = 0; number < identity.shards(); number++) {
      if (hasData(identity, number)) {
        start(server, identity, number, List.of());
      }
    }
  }

  void turn(RaftServer server, Identity identity, Survey survey) {
    for (int number = 0; number < identity.shards(); number++) {
      try {
        Shard shard = running.get(number);

        if (shard == null) {
          startIfDue(server, identity, number, survey);
        } else {
          tend(identity, shard, survey);
        }
      } catch (IOException | UncheckedIOException e) {
        failed(number, e);
      }
    }
  }

  /** Stops every shard, and leaves those that it leads to the best of the others. */
  void close(Survey survey) {
    List<Shard> all = List.copyOf(running.values());
    running.clear(); // So that the others hand nothing over to this member.
    all.parallelStream()
        .forEach(
            shard -> {
              Part own = survey.part(self, shard.number);
              shard.close(
                  own != null && own.serving()
                      ? survey.successor(shard.number, own.keepers(), self)
                      : null);
            });
  }

  /**
   * Stops the shards that have failed or lost their folder, so that other members take the lead.
   */
  void shed() {
    for (Shard shard : List.copyOf(running.values())) {
      try {
        Storage.checkStillAt(setup.folder());
        Throwable failure = shard.failure();
        if (failure != null) {
          throw new IOException(failure.getMessage(), failure);
        }
      } catch (IOException e) {
        stop(shard);
        failed(shard.number, e);
      }
    }
  }

  private void startIfDue(RaftServer server, Identity identity, int number, Survey survey)
      throws IOException {
    Long failed = failedNanos.get(number);
    if (failed != null && System.nanoTime() - failed < RESTART_NANOS) {
      return;
    }
    Storage.checkStillAt(setup.folder()); // It must not start again with nothing.
    List<Member> founders = null;
    if (hasData(identity, number)) {
      founders = List.of();
    } else if (survey.keepers(number).contains(self)) {
      founders = founding.founders(identity, number, survey);
    }
    if (founders != null) {
      start(server, identity, number, founders);
    }
  }

  private void tend(Identity identity, Shard shard, Survey survey) throws IOException {
    Part own = survey.part(self, shard.number);
    if (own != null && released(own, survey)) {
      stop(shard);
      folder.discard(identity.folder(folder, shard.number), shard.number);

    } else if (!shard.group().division.getInfo().isAlive()) {
      // Ratis closes a group when it fails, and when its leader says that it is not in it.
      stop(shard);
      failedNanos.put(shard.number, System.nanoTime());
    } else {
      shard.elected();
      shard.replica.tidy();
      troubles.remove(shard.number);
      if (shard.serving()) {
        folder.discardSeed(shard.number); // The group has its own configuration by now.
      }
      if (shard.number == 0 && shard.serving() && shard.replica.roster().version() == 0) {
        CompletableFuture<?> unused = propose(shard, new Roster(1, setup.members()));
      }
      requireNonNull(shapers.get(shard.number)).turn(survey);
    }
  }

  /** Appends a roster, which takes effect only if it is the next. */
  static CompletableFuture<?> propose(Shard first, Roster roster) {
    WireWriter body = new WireWriter();
    roster.write(body);
    return first
        .group()
        .submit(
            new RaftEntry(
                RaftEntry.Kind.ROSTER, 0, 0, ByteString.copyFrom(body.array(), 0, body.size())));
  }

  /**
   * Returns whether the shard has committed a later configuration, which does without this member.
   */
  private boolean released(Part own, Survey survey) {
    Part leader = survey.leadingPart(own.shard());
    return leader != null
        && leader.settled()
        && leader.term() >= own.term()
        && leader.keepersIndex() >= own.keepersIndex()
        && !leader.keepers().contains(self)
        && survey.roster().version() > 0
        && !survey.keepers(own.shard()).contains(self);
  }

  private void start(RaftServer server, Identity identity, int number, List<Member> founders)
      throws IOException {
    Shard shard = new Shard(number, requireNonNull(seats).apply(number), setup, folder, lowOnSpace);
    known.put(number, shard);
    try {
      boolean create = !Files.exists(identity.folder(folder, number));
      List<Member> first = folder.seed(number) != null ? List.of(setup.self()) : founders;
      shard.started(new Group(server, identity.group(number), first, create));
    } catch (IOException e) {
      shard.close(null);
      throw new IOException(
          "cannot open " + identity.folder(folder, number) + ": " + e.getMessage(), e);
    }
    running.put(number, shard);
    shapers.put(number, new Shaper(self, shard));
  }

  private void stop(Shard shard) {
    running.remove(shard.number);
    shapers.remove(shard.number);
    shard.close(null);
  }

  private void failed(int number, Exception cause) {
    failedNanos.put(number, System.nanoTime());
    String text = "cannot keep shard " + number + ": " + cause.getMessage();
    if (troubles.put(number, text) == null) {
      LOGGER.error("This member {}. It will go on trying", text);
    }
  }

  private boolean hasData(Identity identity, int number) throws IOException {
    Path group = identity.folder(folder, number);
    if (folder.seed(number) != null) {
      return true;
    }
    if (!Files.exists(group)) {
      return false;
    }
    try (Stream<Path> files = Files.walk(group, 3)) {
      return files
          .map(file -> String.valueOf(file.getFileName()))
          .anyMatch(name -> name.startsWith("log_") || name.equals("mark"));
    }
  }

  /** Returns the others in the roster and in the flags, and those that are still in its groups. */
  Collection<Member> acquaintances(Roster roster) {
    Map<String, Member> byId = new HashMap<>();
    setup.members().forEach(member -> byId.put(member.id(), member));
    for (Shard shard : shards()) {
      for (RaftPeer peer : shard.group().division.getRaftConf().getAllPeers()) {
        byId.putIfAbsent(Member.idOf(peer.getId()), Member.of(peer));
      }
    }
    roster.members().forEach(member -> byId.put(member.id(), member));
    byId.remove(setup.self().id());
    return byId.values();
  }
}
