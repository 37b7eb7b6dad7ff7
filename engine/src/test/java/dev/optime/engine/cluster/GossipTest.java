package dev.optime.engine.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.thirdparty.io.grpc.Server;
import org.apache.ratis.thirdparty.io.grpc.netty.NettyServerBuilder;
import org.junit.jupiter.api.Test;

class GossipTest {
  @Test
  void aNewcomerMayTakeLongerOverItsAnswerThanARoutinePollAllows() throws Exception {
    CompletableFuture<Report> answer = new CompletableFuture<>();
    Server newcomer =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .addService(Gossip.service(answer::join))
            .build()
            .start();
    try {
      Member member = new Member("d", "127.0.0.1", 1, newcomer.getPort());
      Report report = new Report(member, "ticket", null, Roster.NONE, List.of());

      CompletableFuture<Report> asked = new Gossip(null).ask(member);
      Thread.sleep(Gossip.CALL_MILLIS + 500);
      answer.complete(report);

      assertThat(asked.get()).isEqualTo(report);
    } finally {
      answer.cancel(false);
      newcomer.shutdownNow();
    }
  }
}
