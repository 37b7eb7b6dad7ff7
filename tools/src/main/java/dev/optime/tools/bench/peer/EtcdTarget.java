package dev.optime.tools.bench.peer;

import dev.optime.tools.bench.Books;
import dev.optime.tools.bench.Deployment;
import dev.optime.tools.bench.Style;
import dev.optime.tools.bench.Target;
import dev.optime.tools.bench.Threads;
import dev.optime.tools.process.Child;
import dev.optime.tools.process.Ports;
import dev.optime.tools.process.ToolException;
import io.etcd.jetcd.api.MaintenanceGrpc;
import io.etcd.jetcd.api.StatusRequest;
import io.etcd.jetcd.api.StatusResponse;
import io.grpc.ManagedChannel;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Three members of etcd, each of which syncs its log before it acknowledges. All clients share one
 * socket to the leader, which spares them a follower's hop.
 */
public final class EtcdTarget implements Target {
  private static final String PROGRAM = "etcd";
  private static final int START_SECONDS = 60;
  private static final long POLL_MILLIS = 100;
  private static final int MAX_POLLS = 600;

  /** Old revisions are kept, since compacting them would go on into another target's turn. */
  private static final long QUOTA_BYTES = 8L << 30;

  private record Member(String name, int port, int peerPort) {}

  @Override
  public String name() {
    return "etcd";
  }

  @Override
  public Optional<String> missing() {
    return Programs.onPath(PROGRAM).isPresent()
        ? Optional.empty()
        : Optional.of(PROGRAM + " is not on the PATH");
  }

  @Override
  public Deployment start(Setup setup) {
    List<Member> members =
        Stream.of("a", "b", "c")
            .map(name -> new Member(name, Ports.lasting(), Ports.lasting()))
            .toList();
    Running running = new Running(setup.accounts(), new ArrayList<>(), new ArrayList<>());
    try {
      for (Member member : members) {
        // This is its first line. It is ready for clients only once another member has started.
        running.children.add(
            Child.serve(PROGRAM, command(setup, member, members), "etcd", line -> {}));
      }
      members.forEach(member -> running.channels.add(channel(member)));
      return running;
    } catch (RuntimeException e) {
      running.close();
      throw e;
    }
  }

  private static List<String> command(Setup setup, Member member, List<Member> members) {
    return List.of(
        PROGRAM,
        "--name=" + member.name(),
        "--data-dir=" + setup.folder().resolve(member.name()),
        "--listen-client-urls=" + url(member.port()),
        "--advertise-client-urls=" + url(member.port()),
        "--listen-peer-urls=" + url(member.peerPort()),
        "--initial-advertise-peer-urls=" + url(member.peerPort()),
        members.stream()
            .map(each -> each.name() + "=" + url(each.peerPort()))
            .collect(Collectors.joining(",", "--initial-cluster=", "")),
        "--max-txn-ops=" + EtcdSession.BATCH_ROWS,
        "--quota-backend-bytes=" + QUOTA_BYTES);
  }

  private static String url(int port) {
    return "http://" + Child.LOOPBACK + ":" + port;
  }

  @SuppressWarnings("AddressSelection") // The name is a literal address.
  private static ManagedChannel channel(Member member) {
    return NettyChannelBuilder.forAddress(new InetSocketAddress(Child.LOOPBACK, member.port()))
        .usePlaintext()
        .directExecutor()
        .disableRetry()
        .build();
  }

  private record Running(int accounts, List<Child> children, List<ManagedChannel> channels)
      implements Deployment {
    @Override
    public String version() {
      return "etcd " + status(channels.get(0)).getVersion() + ", 3 members";
    }

    @Override
    public List<ProcessHandle> processes() {
      return children.stream().map(Child::handle).toList();
    }

    @Override
    public void populate() throws InterruptedException {
      new EtcdSession(leader()).populate(accounts);
    }

    @Override
    public List<Style> styles() {
      return List.of(
          new Style(
              "etcd, 3 members",
              Style.Kind.CLIENTS,
              count -> {
                ManagedChannel leader = leader();
                return Threads.of(count, () -> new EtcdSession(leader));
              }));
    }

    @Override
    public void readInto(Books books) throws InterruptedException {
      new EtcdSession(leader()).readInto(books);
    }

    /** After SIGTERM, the last member would spend seconds looking for one to hand over to. */
    @Override
    public void close() {
      channels.forEach(ManagedChannel::shutdownNow);
      children.forEach(Child::kill);
    }

    private ManagedChannel leader() throws InterruptedException {
      for (int poll = 0; poll < MAX_POLLS; poll++) {
        if (!processes().stream().allMatch(ProcessHandle::isAlive)) {
          throw new ToolException("a member has ended by itself");
        }
        for (ManagedChannel channel : channels) {
          StatusResponse status = status(channel);
          if (status.getLeader() == status.getHeader().getMemberId()) {
            return channel;
          }
        }
        Thread.sleep(POLL_MILLIS);
      }
      throw new ToolException("the members have elected no leader");
    }

    private static StatusResponse status(ManagedChannel channel) {
      return MaintenanceGrpc.newBlockingStub(channel)
          .withWaitForReady()
          .withDeadlineAfter(START_SECONDS, TimeUnit.SECONDS)
          .status(StatusRequest.getDefaultInstance());
    }
  }
}
