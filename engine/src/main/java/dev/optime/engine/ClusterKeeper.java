package dev.optime.engine;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.Settings.Setting;
import dev.optime.engine.Settings.Text;
import dev.optime.engine.cluster.Member;
import dev.optime.engine.cluster.Membership;
import dev.optime.engine.cluster.Node;
import dev.optime.engine.cluster.Seat;
import dev.optime.engine.store.Storage;
import dev.optime.wire.Reply;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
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
      if (id == null && list == null) {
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
      return new Placing(self, members, 0);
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
                shard -> new StageSeat(),
                onFault));
    node = made;
    made.start();
  }

  @Override
  public Reply absence() {
    Member leader = leader();
    return new Reply.Redirect(leader == null ? "" : leader.address());
  }

  @Override
  public Health idleHealth() {
    String trouble = node == null ? null : node.trouble();
    Member leader = leader();
    if (trouble != null || leader == null) {
      return new Health(
          false,
          trouble != null ? trouble : "the cluster has no leader that this member can reach");
    }
    return new Health(true, "following " + leader.id());
  }

  @Override
  public void stop() {
    if (node != null) {
      node.close();
    }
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
    @Override
    public void begin(Storage storage) throws IOException {
      Membership membership = new Membership(requireNonNull(node));
      stage.begin(
          storage,
          engine -> {
            engine.define("member", (session, words, then) -> membership.run(words, then));
            engine.report(membership::section);
          });
    }

    @Override
    public void progressed() {
      stage.logProgressed();
    }

    @Override
    public void halt() {
      stage.halt();
    }

    @Override
    public void end() {
      stage.end();
    }
  }
}
