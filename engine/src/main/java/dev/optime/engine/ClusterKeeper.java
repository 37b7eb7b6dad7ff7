package dev.optime.engine;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.cluster.Member;
import dev.optime.engine.cluster.Membership;
import dev.optime.engine.cluster.Node;
import dev.optime.engine.cluster.Seat;
import dev.optime.engine.net.Directory;
import dev.optime.engine.net.Service;
import dev.optime.engine.session.Engine;
import dev.optime.engine.settings.Setting;
import dev.optime.engine.settings.Settings;
import dev.optime.engine.settings.Text;
import dev.optime.engine.shard.Agent;
import dev.optime.engine.store.Storage;
import dev.optime.wire.Reply;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The keeper of a cluster's member, which has a tenure while it is the leader. Thread-safe. */
final class ClusterKeeper implements Keeper {
  private final Placing placing;
  private final Path folder;
  private final Settings settings;
  private final InetAddress host;
  private final Stage stage;
  private final Consumer<Throwable> onFault;
  private volatile @Nullable Node node;
  private volatile int shards = 1;

  /**
   * A server's place in a cluster.
   *
   * @param shards 0 if it was not given
   */
  record Placing(Member self, List<Member> members, int shards) {
    /** Reads the settings about clusters. Returns null for a single server. */
    static @Nullable Placing of(Settings settings) {
      String id = settings.text(Text.NODE);
      String list = settings.text(Text.MEMBERS);
      boolean sharded = settings.given(Setting.SHARDS);
      if (id == null && list == null && !sharded) {
        return null;
      }
      if (id == null || list == null) {
        throw new StartException("a member of a cluster needs both node and members", null);
      }
      List<Member> members;
      try {
        members = Member.parseAll(list);
      } catch (IllegalArgumentException e) {
        throw new StartException("members: " + e.getMessage(), e);
      }
      Member self =
          members.stream()
              .filter(member -> member.id().equals(id))
              .findAny()
              .orElseThrow(
                  () -> new StartException("the node " + id + " is not among the members", null));
      return new Placing(self, members, sharded ? settings.intValue(Setting.SHARDS) : 0);
    }
  }

  ClusterKeeper(
      Placing placing,
      Path folder,
      Settings settings,
      InetAddress host,
      Stage stage,
      Consumer<Throwable> onFault) {
    this.placing = placing;
    this.folder = folder;
    this.settings = settings;
    this.host = host;
    this.stage = stage;
    this.onFault = onFault;
  }

  @Override
  public void start() throws IOException {
    Node made =
        new Node(
            new Node.Setup(
                placing.self(),
                placing.members(),
                placing.shards(),
                folder,
                new InetSocketAddress(host, placing.self().peerPort()),
                tls(),
                settings.value(Setting.SNAPSHOT_BYTES),
                settings.value(Setting.MIN_FREE_BYTES),
                this::seats,
                onFault));
    node = made;
    made.start();
  }

  @Override
  public Reply absence() {
    Member leader = shards == 1 ? leader() : null;
    return new Reply.Redirect(leader == null ? "" : leader.address());
  }

  @Override
  public Health health() {
    Node started = node;
    String trouble = started == null ? "the member is starting" : started.trouble();
    if (started == null || trouble != null) {
      return new Health(false, String.valueOf(trouble));
    }
    if (shards > 1) {
      return IntStream.range(0, shards)
          .filter(shard -> started.venue(shard) == null)
          .mapToObj(
              shard ->
                  new Health(false, "shard " + shard + " has no leader that this member can reach"))
          .findFirst()
          .orElse(Health.SERVING);
    }
    Member leader = leader();
    if (stage.tenure(0) != null) {
      return Health.SERVING;
    }
    return leader == null
        ? new Health(false, "the cluster has no leader that this member can reach")
        : new Health(true, "following " + leader.id());
  }

  @Override
  public void stop() {
    stage.stopRouting();
    if (node != null) {
      node.close();
    }
  }

  private IntFunction<Seat> seats(int count) {
    shards = count;
    if (count > 1) {
      stage.route(count, this::leaderOf);
    }
    return StageSeat::new;
  }

  private Directory.@Nullable Address leaderOf(int shard) {
    Node.Venue venue = requireNonNull(node).venue(shard);
    return venue == null
        ? null
        : new Directory.Address(venue.socket(), venue.host(), venue.ticket());
  }

  /** Returns the leader, if that is another member. */
  private @Nullable Member leader() {
    Member leader = node == null ? null : node.leader(0);
    return leader == null || leader.id().equals(placing.self().id()) ? null : leader;
  }

  private Node.@Nullable Tls tls() throws IOException {
    String certificate = settings.text(Text.TLS_CERTIFICATE);
    String key = settings.text(Text.TLS_KEY);
    String authority = settings.text(Text.TLS_MEMBER_AUTHORITY);
    if (certificate == null || key == null) {
      if (authority != null) {
        throw new IOException("tlsMemberAuthority needs tlsCertificate and tlsKey");
      }
      return null;
    }
    if (authority == null) {
      throw new IOException(
          "a member with TLS needs tlsMemberAuthority: an authority that signs the members' certificates and no others");
    }
    return new Node.Tls(Path.of(certificate), Path.of(key), Path.of(authority));
  }

  private final class StageSeat implements Seat {
    private final int shard;

    StageSeat(int shard) {
      this.shard = shard;
    }

    @Override
    public void begin(Storage storage) throws IOException {
      stage.begin(shard, shards, storage, this::serve);
    }

    @Override
    public void progressed() {
      stage.logProgressed(shard);
    }

    @Override
    public void halt() {
      stage.halt(shard);
    }

    @Override
    public void end() {
      stage.end(shard);
    }

    private void serve(Engine engine, Service service) {
      Node member = requireNonNull(node);
      if (shard == 0) {
        Membership membership = new Membership(member);
        engine.define("member", (session, words, then) -> membership.run(words, then));
        engine.report(membership::section);
      }
      if (shards == 1) {
        service.serveClients(engine);
      } else {
        Agent agent =
            new Agent(engine, shard, shards, service.dialer(0, ClusterKeeper.this::leaderOf));
        service.serveLinks(engine, agent, member.ticket());
      }
    }
  }
}
