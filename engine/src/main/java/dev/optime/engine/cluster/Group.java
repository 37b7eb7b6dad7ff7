package dev.optime.engine.cluster;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.GroupManagementRequest;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientAsynchronousProtocol;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.SetConfigurationRequest;
import org.apache.ratis.protocol.TransferLeadershipRequest;
import org.apache.ratis.server.RaftServer;
import org.jspecify.annotations.Nullable;

/** The requests that a member makes to its own part of one Raft group. Thread-safe. */
final class Group {
  private static final long HANDOVER_MILLIS = 2000;

  private final ClientId client = ClientId.randomId();
  private final AtomicLong calls = new AtomicLong();
  private final RaftServer server;
  private final RaftGroupId id;
  final RaftServer.Division division;

  private interface Call {
    CompletableFuture<RaftClientReply> start() throws IOException;
  }

  /**
   * Starts the group from its folder, or in a new one. A stored configuration overrides the
   * founders.
   */
  Group(RaftServer server, RaftGroupId id, List<Member> founders, boolean create)
      throws IOException {
    this.server = server;
    this.id = id;
    RaftGroup group = RaftGroup.valueOf(id, founders.stream().map(Member::peer).toList());
    await(
        () ->
            server.groupManagementAsync(
                GroupManagementRequest.newAdd(client, server.getId(), call(), group, create)));
    division = server.getDivision(id);
  }

  /** Appends an entry. It may block, and fails if the entry may not have been taken. */
  CompletableFuture<?> submit(RaftEntry entry) {
    RaftClientRequest request =
        RaftClientRequest.newBuilder()
            .setClientId(client)
            .setServerId(server.getId())
            .setGroupId(id)
            .setCallId(call())
            .setMessage(Message.valueOf(entry.encode()))
            .setType(RaftClientRequest.writeRequestType())
            .build();
    // The server would only hand the request to another thread, and wait for that.
    RaftClientAsynchronousProtocol target =
        division instanceof RaftClientAsynchronousProtocol direct ? direct : server;
    return checked(() -> target.submitClientRequestAsync(request));
  }

  /** Changes who keeps the group. A newcomer first catches up, and has no vote until then. */
  CompletableFuture<?> configure(List<RaftPeer> peers) {
    return checked(
        () ->
            server.setConfigurationAsync(
                new SetConfigurationRequest(client, server.getId(), id, call(), peers)));
  }

  /** Makes another member the leader, or fails within a bound. */
  void handOver(String member) throws IOException {
    for (RaftPeer peer : division.getRaftConf().getAllPeers()) {
      if (Member.idOf(peer.getId()).equals(member)) {
        await(() -> transfer(peer.getId()));
      }
    }
  }

  /** Gives up the lead, and so brings on an election. */
  CompletableFuture<?> stepDown() {
    return checked(() -> transfer(null));
  }

  /** Stops this member's part, and keeps its folder. */
  void stop() throws IOException {
    await(
        () ->
            server.groupManagementAsync(
                GroupManagementRequest.newRemove(
                    client, server.getId(), call(), id, false, false)));
  }

  private CompletableFuture<RaftClientReply> transfer(@Nullable RaftPeerId successor)
      throws IOException {
    return server.transferLeadershipAsync(
        new TransferLeadershipRequest(
            client, server.getId(), id, call(), successor, HANDOVER_MILLIS));
  }

  private long call() {
    return calls.incrementAndGet();
  }

  private static CompletableFuture<?> checked(Call call) {
    try {
      return call.start()
          .thenAccept(
              reply -> {
                if (!reply.isSuccess()) {
                  throw new CompletionException(reply.getException());
                }
              });
    } catch (IOException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private static void await(Call call) throws IOException {
    try {
      checked(call).join();
    } catch (CompletionException e) {
      Throwable cause = e;
      while (cause.getCause() != null) {
        cause = cause.getCause();
      }
      throw new IOException(cause.getMessage(), e);
    }
  }
}
