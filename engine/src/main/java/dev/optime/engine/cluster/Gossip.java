package dev.optime.engine.cluster;

import static java.util.Objects.requireNonNull;

import dev.optime.wire.WireException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.grpc.GrpcUtil;
import org.apache.ratis.thirdparty.io.grpc.CallOptions;
import org.apache.ratis.thirdparty.io.grpc.ManagedChannel;
import org.apache.ratis.thirdparty.io.grpc.MethodDescriptor;
import org.apache.ratis.thirdparty.io.grpc.ServerServiceDefinition;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.thirdparty.io.grpc.netty.NettyChannelBuilder;
import org.apache.ratis.thirdparty.io.grpc.stub.ClientCalls;
import org.apache.ratis.thirdparty.io.grpc.stub.ServerCalls;
import org.apache.ratis.thirdparty.io.grpc.stub.StreamObserver;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Fetches the other members' {@link Report}s, through one more call on Ratis's own port and with
 * its TLS. At most one call to each is under way. Thread-safe.
 */
final class Gossip {
  private static final Logger LOGGER = LoggerFactory.getLogger(Node.class);

  /** gRPC greets on standard error. This is kept because a logger that nobody holds is reset. */
  private static final java.util.logging.Logger GRPC =
      java.util.logging.Logger.getLogger("org.apache.ratis.thirdparty.io.grpc");

  /** A member that has not answered for this long counts as unreachable. */
  private static final long FRESH_MILLIS = 1500;

  static final long CALL_MILLIS = 3000;

  /** A server that has only just started can take seconds over its first answer. */
  private static final long SINGLE_CALL_MILLIS = 15_000;

  /** After this long it is worth a line in the log. */
  private static final long MISSED_NANOS = TimeUnit.SECONDS.toNanos(10);

  private static final String SERVICE = "optime.Gossip";

  private static final MethodDescriptor.Marshaller<byte[]> BYTES =
      new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(byte[] value) {
          return new ByteArrayInputStream(value);
        }

        @Override
        public byte[] parse(InputStream stream) {
          try {
            return stream.readAllBytes(); // gRPC has bounded it.
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        }
      };

  private static final MethodDescriptor<byte[], byte[]> REPORT =
      MethodDescriptor.newBuilder(BYTES, BYTES)
          .setType(MethodDescriptor.MethodType.UNARY)
          .setFullMethodName(MethodDescriptor.generateFullMethodName(SERVICE, "Report"))
          .build();

  private final @Nullable SslContext tls;
  private final Map<Member, Line> lines = new ConcurrentHashMap<>();

  private static final class Line {
    final ManagedChannel channel;
    volatile boolean calling;
    volatile @Nullable Report report;
    volatile long heardNanos = System.nanoTime();
    volatile boolean missed;

    Line(ManagedChannel channel) {
      this.channel = channel;
    }
  }

  Gossip(@Nullable GrpcTlsConfig tls) {
    if (GRPC.getLevel() == null) {
      GRPC.setLevel(java.util.logging.Level.SEVERE);
    }
    this.tls = GrpcUtil.buildSslContextForClient(tls);
  }

  /** Returns the service that answers the other members, while there is a report to give. */
  static ServerServiceDefinition service(Supplier<@Nullable Report> own) {
    return ServerServiceDefinition.builder(SERVICE)
        .addMethod(
            REPORT,
            ServerCalls.asyncUnaryCall(
                (request, answer) -> {
                  Report report = own.get();
                  if (report == null) {
                    answer.onError(
                        Status.UNAVAILABLE
                            .withDescription("it is starting or stopping")
                            .asException());
                  } else {
                    answer.onNext(report.encode());
                    answer.onCompleted();
                  }
                }))
        .build();
  }

  /** Asks each of these members, and forgets all others. One thread at a time. */
  @SuppressWarnings("FutureReturnValueIgnored") // The line keeps the answer or the trouble.
  void poll(Collection<Member> members) {
    for (Member known : List.copyOf(lines.keySet())) {
      if (!members.contains(known)) {
        requireNonNull(lines.remove(known)).channel.shutdownNow();
      }
    }
    for (Member member : members) {
      Line line = lines.computeIfAbsent(member, this::open);
      if (!line.calling) {
        line.calling = true;
        call(member, line, CALL_MILLIS).whenComplete((report, failure) -> line.calling = false);
      }
    }
  }

  /** Asks one member, on a line of its own. The failure's message is for people. */
  CompletableFuture<Report> ask(Member member) {
    Line line = open(member);
    return call(member, line, SINGLE_CALL_MILLIS)
        .whenComplete((report, failure) -> line.channel.shutdownNow());
  }

  /** Returns the reports of those that are reachable. */
  List<Report> fresh() {
    List<Report> reports = new ArrayList<>();
    for (Line line : lines.values()) {
      Report report = line.report;
      if (report != null
          && System.nanoTime() - line.heardNanos < TimeUnit.MILLISECONDS.toNanos(FRESH_MILLIS)) {
        reports.add(report);
      }
    }
    return reports;
  }

  void close() {
    poll(List.of());
  }

  private Line open(Member member) {
    NettyChannelBuilder builder =
        NettyChannelBuilder.forTarget("dns:///" + member.peerAddress())
            .proxyDetector(address -> null)
            .directExecutor()
            .disableRetry();
    return new Line((tls == null ? builder.usePlaintext() : builder.sslContext(tls)).build());
  }

  private static CompletableFuture<Report> call(Member member, Line line, long millis) {
    CompletableFuture<Report> answer = new CompletableFuture<>();
    line.channel.resetConnectBackoff();
    ClientCalls.asyncUnaryCall(
        line.channel.newCall(
            REPORT, CallOptions.DEFAULT.withDeadlineAfter(millis, TimeUnit.MILLISECONDS)),
        new byte[0],
        new StreamObserver<byte[]>() {
          @Override
          public void onNext(byte[] bytes) {
            try {
              Report report = Report.decode(bytes);
              if (!report.member().equals(member.id())) {
                throw new WireException("the server there is " + report.member());
              }
              line.heardNanos = System.nanoTime();
              if (line.missed) {
                line.missed = false;
                LOGGER.warn("The member {} is reachable again", member.id());
              }
              line.report = report;

              answer.complete(report);
            } catch (WireException | IllegalArgumentException e) {
              onError(e);
            }
          }

          @Override
          public void onError(Throwable failure) {
            Throwable cause = failure.getCause() == null ? failure : failure.getCause();
            String trouble =
                Status.fromThrowable(failure).getCode() == Status.Code.DEADLINE_EXCEEDED
                    ? "it does not answer"
                    : String.valueOf(cause.getMessage());
            line.report = null;
            if (!line.missed
                && !line.channel.isShutdown()
                && System.nanoTime() - line.heardNanos > MISSED_NANOS) {
              line.missed = true;
              LOGGER.warn("Cannot reach the member {}: {}", member.id(), trouble);
            }
            answer.completeExceptionally(new IOException(trouble));
          }

          @Override
          public void onCompleted() {}
        });
    return answer;
  }
}
