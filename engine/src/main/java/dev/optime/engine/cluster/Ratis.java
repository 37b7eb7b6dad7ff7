package dev.optime.engine.cluster;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.server.RaftServerConfigKeys.LeaderElection;
import org.apache.ratis.server.RaftServerConfigKeys.Log;
import org.apache.ratis.server.RaftServerConfigKeys.Log.Appender;
import org.apache.ratis.server.RaftServerConfigKeys.RetryCache;
import org.apache.ratis.server.RaftServerConfigKeys.Rpc;
import org.apache.ratis.server.RaftServerConfigKeys.Snapshot;
import org.apache.ratis.statemachine.StateMachine;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;
import org.jspecify.annotations.Nullable;

/** How Ratis is set up, where its defaults do not suit a log of large entries on a busy machine. */
final class Ratis {
  /** A leader that has been silent for a time between these two is replaced. */
  private static final TimeDuration MIN_ELECTION = millis(1000);

  private static final TimeDuration MAX_ELECTION = millis(1600);

  private static final SizeInBytes MESSAGE = SizeInBytes.valueOf(2L * RaftEntry.MAX_BODY_BYTES);
  private static final SizeInBytes SEGMENT = SizeInBytes.valueOf("8MB");
  private static final int CACHED_SEGMENTS = 2;

  /** Kept behind a snapshot, so that a follower that is a moment late does not need it. */
  private static final int SPARE_ENTRIES = 128;

  private Ratis() {}

  /** Makes a server that has no groups yet, and has not been started. */
  static RaftServer build(
      Node.Setup setup,
      @Nullable GrpcTlsConfig tls,
      Path folder,
      Supplier<@Nullable Report> reports,
      StateMachine.Registry replicas)
      throws IOException {
    InetSocketAddress address = setup.peerAddress();
    try (ServerSocket probe = new ServerSocket()) {
      probe.bind(address); // Ratis would end the JVM if it could not.
    } catch (IOException e) {
      throw new IOException(
          "cannot listen for members on "
              + address.getHostString()
              + ":"
              + address.getPort()
              + ": "
              + e.getMessage(),
          e);
    }
    Parameters parameters = new Parameters();
    if (tls != null) {
      GrpcConfigKeys.TLS.setConf(parameters, tls);
    }
    GrpcConfigKeys.Server.setServicesCustomizer(
        parameters, (builder, types) -> builder.addService(Gossip.service(reports)));
    RaftProperties properties = properties(address);
    // Ratis starts the groups that it finds, and passes over a damaged one. So it is shown none
    // yet.
    RaftServerConfigKeys.setStorageDir(properties, List.of(folder.resolve("none").toFile()));
    RaftServer built =
        RaftServer.newBuilder()
            .setServerId(setup.self().peerId())
            .setProperties(properties)
            .setParameters(parameters)
            .setStateMachineRegistry(replicas)
            .build();
    RaftServerConfigKeys.setStorageDir(properties, List.of(folder.toFile()));
    return built;
  }

  private static RaftProperties properties(InetSocketAddress address) {
    RaftProperties properties = new RaftProperties();
    GrpcConfigKeys.Server.setHost(properties, address.getAddress().getHostAddress());
    GrpcConfigKeys.Server.setPort(properties, address.getPort());
    GrpcConfigKeys.Server.setHeartbeatChannel(properties, false);
    GrpcConfigKeys.setFlowControlWindow(properties, SEGMENT);

    Rpc.setTimeoutMin(properties, MIN_ELECTION);
    Rpc.setTimeoutMax(properties, MAX_ELECTION);
    Rpc.setFirstElectionTimeoutMin(properties, millis(200));
    Rpc.setFirstElectionTimeoutMax(properties, MIN_ELECTION);
    // A member that was stopped, or whose machine slept, would otherwise shut itself down.
    RaftServerConfigKeys.setCloseThreshold(properties, TimeDuration.valueOf(10_000, TimeUnit.DAYS));
    // A leader that has lost its majority would otherwise not stand again for ten seconds.
    LeaderElection.setLeaderStepDownWaitTime(properties, MAX_ELECTION);
    RetryCache.setExpiryTime(properties, millis(1000)); // No request is ever repeated.

    Appender.setWaitTimeMin(properties, TimeDuration.ZERO);
    Appender.setBufferByteLimit(properties, MESSAGE);
    Appender.setSnapshotChunkSizeMax(properties, MESSAGE);
    Appender.setRetryPolicy(properties, "1ms,10, 250ms,2000000000");

    // Otherwise each commit is followed by a second entry, and a second sync.
    Log.setLogMetadataEnabled(properties, false);
    Log.setWriteBufferSize(properties, SizeInBytes.valueOf(MESSAGE.getSize() + Long.BYTES));
    Log.setSegmentSizeMax(properties, SEGMENT);
    Log.setSegmentCacheNumMax(properties, CACHED_SEGMENTS);
    Log.setSegmentCacheSizeMax(
        properties, SizeInBytes.valueOf(CACHED_SEGMENTS * SEGMENT.getSize()));
    Log.setQueueByteLimit(properties, SizeInBytes.valueOf(CACHED_SEGMENTS * SEGMENT.getSize()));

    // The replica takes snapshots itself, and is asked for news of one after each batch.
    Snapshot.setAutoTriggerEnabled(properties, true);
    Snapshot.setAutoTriggerThreshold(properties, 1);
    Log.setPurgeUptoSnapshotIndex(properties, true);
    Log.setPurgeGap(properties, 1);
    Log.setPurgePreservationLogNum(properties, SPARE_ENTRIES);
    return properties;
  }

  private static TimeDuration millis(long millis) {
    return TimeDuration.valueOf(millis, TimeUnit.MILLISECONDS);
  }
}
