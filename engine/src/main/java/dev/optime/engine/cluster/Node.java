package dev.optime.engine.cluster;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.engine.store.Headroom;
import dev.optime.engine.store.MemberFolder;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.RaftServer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** This server as a member of a cluster: Ratis, the gossip and the steward. Thread-safe. */
public final class Node {
  private static final long TURN_MILLIS = 200;

  /**
   * What a member is started with.
   *
   * @param members those that it looks for first, itself included
   * @param shards how many a new cluster gets and an existing one must have, or 0 if not given
   * @param peerAddress where it listens for the other members
   * @param snapshotBytes how much log a snapshot follows
   * @param seats is told once how many shards there are, and gives the place for the engine of each
   * @param onFault hears why the server has to stop
   */
  public record Setup(
      Member self,
      List<Member> members,
      int shards,
      Path folder,
      InetSocketAddress peerAddress,
      @Nullable Tls tls,
      long snapshotBytes,
      long minFreeBytes,
      IntFunction<IntFunction<Seat>> seats,
      Consumer<Throwable> onFault) {
    List<Member> others() {
      return members.stream().filter(member -> !member.equals(self)).toList();
    }
  }

  /** The PEM files with which members prove themselves to each other. */
  public record Tls(Path certificate, Path key, Path authority) {}

  /**
   * Where a shard's leader takes links.
   *
   * @param ticket what it admits them by, which only members can learn
   */
  public record Venue(InetSocketAddress socket, String host, String ticket) {}

  final Setup setup;
  final Gossip gossip;
  final Steward steward;

  private final String ticket = UUID.randomUUID().toString();
  private final MemberFolder folder;
  private final Founding founding;
  private final Headroom headroom;
  private final @Nullable GrpcTlsConfig tls;
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(Daemons.named("optime-steward"));

  private volatile @Nullable RaftServer server;
  private volatile @Nullable Identity identity;
  private volatile Roster roster;
  private volatile @Nullable String discord;

  /** Half a report would make the others think that this member has no data. */
  private volatile boolean reporting;

  private volatile Map<Integer, Venue> venues = Map.of();

  /** Takes the data folder. {@link #close} gives it back. */
  public Node(Setup setup) throws IOException {
    this.setup = setup;
    Tls files = setup.tls();
    tls =
        files == null
            ? null
            : new GrpcTlsConfig(
                files.key().toFile(),
                files.certificate().toFile(),
                files.authority().toFile(),
                true);
    try {
      gossip = new Gossip(tls);
    } catch (IllegalArgumentException e) {
      throw new IOException("cannot set up TLS between members: " + e.getMessage(), e);
    }
    roster = new Roster(0, setup.members());
    founding = new Founding(setup);
    folder = MemberFolder.claim(setup.folder());
    headroom = folder.headroom(setup.minFreeBytes());
    steward = new Steward(setup, folder, founding, headroom::isLow);
  }

  /** Recovers its shards, and starts to look for the other members. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task reports its own faults.
  public void start() throws IOException {
    MemberFolder.Label label = folder.label();
    roster = Roster.load(folder.roster(), roster);
    if (label != null && !label.member().equals(setup.self().id())) {
      throw new IOException(
          "the data folder "
              + setup.folder()
              + " belongs to the member "
              + label.member()
              + ", not "
              + setup.self().id());
    }
    if (label != null) {
      assume(checked(new Identity(label.cluster(), label.shards())));
    }
    int seeds = label == null ? folder.seeds() : 0;
    Identity around = seeds > 0 ? checked(founding.aroundData(gossip, seeds)) : null;
    RaftServer started =
        Ratis.build(setup, tls, folder.raft(), () -> reporting ? report() : null, steward::replica);
    server = started;
    started.start();
    if (around != null) {
      adopt(around);
    }
    if (identity != null) {
      steward.resume(started, identity);
    }
    reporting = true;
    thread.scheduleWithFixedDelay(() -> turn(started), 0, TURN_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Returns the member that leads a shard, as far as this one knows. */
  public @Nullable Member leader(int number) {
    Shard shard = steward.shard(number);
    RaftPeerId followed = shard == null ? null : shard.group().division.getInfo().getLeaderId();
    String id = followed != null ? Member.idOf(followed) : survey().leader(number);
    return id == null ? null : roster.find(id);
  }

  /** Returns where a shard of several is served, as far as this member knows. It never blocks. */
  public @Nullable Venue venue(int shard) {
    return venues.get(shard);
  }

  /** Returns what this member admits links by. */
  public String ticket() {
    return ticket;
  }

  /** Returns why this member cannot keep its data, if it cannot. */
  public @Nullable String trouble() {
    String own = steward.trouble();
    return own != null ? own : discord;
  }

  /** Hands over the shards that it leads, and stops. */
  public void close() {
    reporting = false;
    Daemons.finish(thread);
    steward.close(survey());
    gossip.close();
    try (folder) {
      if (server != null) {
        server.close();
      }
    } catch (IOException e) {
      LoggerFactory.getLogger(Node.class).warn("Could not stop cleanly", e);
    }
  }

  Survey survey() {
    Report own = report();
    List<Report> reports = new ArrayList<>(List.of(own));
    Roster newest = own.roster();
    for (Report other : gossip.fresh()) {
      if (own.identity() != null && own.identity().equals(other.identity())) {
        reports.add(other);
        newest = newest.newer(other.roster());
      }
    }
    return new Survey(newest, own.identity() == null ? 1 : own.identity().shards(), reports);
  }

  @Nullable Identity identity() {
    return identity;
  }

  private Report report() {
    Shard first = steward.shard(0);
    return new Report(
        setup.self(),
        ticket,
        identity,
        first == null ? roster : roster.newer(first.replica.roster()),
        steward.shards().stream().map(Report::of).toList());
  }

  private void turn(RaftServer started) {
    try {

      Identity known = identity;
      if (known == null) {
        known = founding.decide(gossip.fresh());
        if (known != null) {
          adopt(checked(known));
        }
      }
      steward.shed(); // Even while the roster cannot be saved.
      Survey survey = survey();

      venues = survey.shards() > 1 ? survey.venues(setup) : Map.of();
      if (known == null || remember(survey.roster())) {
        complain(founding.discord(known, roster, gossip.fresh()));
        if (known != null) {
          steward.turn(started, known, survey);
        }
      }
      gossip.poll(steward.acquaintances(roster));
    } catch (IOException e) {
      setup
          .onFault()
          .accept(new OptimeException(ErrorCode.INVALID_STATE, String.valueOf(e.getMessage()), e));
    } catch (RuntimeException | Error e) {
      setup.onFault().accept(e);
    }
  }

  /**
   * Makes a roster durable before it is acted on. A member that has given a shard away must never
   * take the cluster for a new one. Returns false if the disk is in the way.
   */
  private boolean remember(Roster latest) {
    try {
      headroom.check();
      if (latest.version() > roster.version()) {
        latest.save(folder.roster());
        roster = latest;
      }
      return true;
    } catch (IOException e) {
      complain("cannot use its data folder: " + e.getMessage());
      return false;
    }
  }

  private void complain(@Nullable String text) {
    if (text != null && !text.equals(discord)) {
      LoggerFactory.getLogger(Node.class).error("This member {}", text);
    }
    discord = text;
  }

  private Identity checked(Identity found) throws IOException {
    if (setup.shards() != 0 && setup.shards() != found.shards()) {
      throw new IOException(
          "the data has "
              + found.shards()
              + " as its number of shards, which cannot be changed to "
              + setup.shards());
    }
    return found;
  }

  private void adopt(Identity found) throws IOException {
    folder.label(new MemberFolder.Label(setup.self().id(), found.cluster(), found.shards()));
    assume(found);
  }

  private void assume(Identity found) {
    steward.seat(setup.seats().apply(found.shards()));
    identity = found;
  }
}
