package dev.optime.tools.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Admin.TableInfo;
import dev.optime.engine.access.Right;
import dev.optime.engine.link.BranchRequest;
import dev.optime.engine.link.Join;
import dev.optime.engine.link.Query;
import dev.optime.engine.scheme.Schemes;
import dev.optime.engine.session.Residue;
import dev.optime.engine.shard.Wire;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * A branch in doubt whose router is gone, and whose home has no decision. A deposed leader hears
 * the same of a commit that its successor has applied and the home has then forgotten.
 */
class OrphanTest {
  private static final int HOME = 0;
  private static final int PARTICIPANT = 1;
  private static final int STREAM = 1;

  private final Agenda agenda = new Agenda(1);
  private final Cluster cluster =
      new Cluster(
          agenda,
          2,
          Run.drawBuild(new Dice(agenda.random()), "backward", Schemes::create),
          Cluster.Tampering.NONE,
          () -> {},
          new Tally());

  @BeforeEach
  void promiseAndVanish() {
    Station router = new Station(agenda.strand()::post, cluster.network::nowMillis);
    Join join = Join.vouched(PARTICIPANT, Protocol.DEFAULT_DATABASE, "", 0, Right.ADMIN);
    Wire wire = cluster.network.dialer(router).dial(join, new Deaf());
    agenda.settle();
    TableInfo table = new TableInfo("a", "string", Protocol.LONG_CODEC);
    wire.send(Protocol.CONTROL_STREAM, new Query.Call(1, new Query.Define(table)));
    wire.send(Protocol.CONTROL_STREAM, new Request.Bind(0, "a", "string", Protocol.LONG_CODEC));
    wire.send(STREAM, new BranchRequest.Open(1, Request.Begin.TWO_PHASE));
    wire.send(STREAM, new BranchRequest.Spread());
    wire.send(STREAM, new Request.Write(0, "a1".getBytes(UTF_8), new byte[Long.BYTES]));
    wire.send(STREAM, new BranchRequest.Promise(HOME));
    agenda.settle();
    wire.close();
    agenda.settle();
    assertThat(leftOnTheParticipant()).singleElement().asString().contains("in doubt");
  }

  @Test
  void aLeaderRollsItBack() {
    passTwoSeconds();

    assertThat(leftOnTheParticipant()).isEmpty();
  }

  @Test
  void aDeposedLeaderKeepsItsReadersWaiting() {
    cluster.machine(PARTICIPANT).successor();

    passTwoSeconds();

    assertThat(leftOnTheParticipant()).singleElement().asString().contains("in doubt");
  }

  private List<String> leftOnTheParticipant() {
    return Residue.of(cluster.machine(PARTICIPANT).engine());
  }

  private void passTwoSeconds() {
    for (int i = 0; i < 20; i++) {
      cluster.pass(100);
      agenda.settle();
    }
  }

  private static final class Deaf implements Wire.Listener {
    @Override
    public void received(int stream, Reply reply) {}

    @Override
    public void drained() {}

    @Override
    public void lost() {}
  }
}
