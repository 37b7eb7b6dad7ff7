package dev.optime.tools.jdbc;

import static dev.optime.tools.jdbc.Participant.assertCode;
import static dev.optime.tools.jdbc.Participant.xid;
import static javax.transaction.xa.XAException.XAER_DUPID;
import static javax.transaction.xa.XAException.XAER_NOTA;
import static javax.transaction.xa.XAException.XAER_OUTSIDE;
import static javax.transaction.xa.XAException.XAER_PROTO;
import static javax.transaction.xa.XAException.XA_RBROLLBACK;
import static javax.transaction.xa.XAException.XA_RBTRANSIENT;
import static javax.transaction.xa.XAResource.TMFAIL;
import static javax.transaction.xa.XAResource.TMJOIN;
import static javax.transaction.xa.XAResource.TMNOFLAGS;
import static javax.transaction.xa.XAResource.TMRESUME;
import static javax.transaction.xa.XAResource.TMSTARTRSCAN;
import static javax.transaction.xa.XAResource.TMSUCCESS;
import static javax.transaction.xa.XAResource.TMSUSPEND;
import static javax.transaction.xa.XAResource.XA_OK;
import static javax.transaction.xa.XAResource.XA_RDONLY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.SQLException;
import java.util.concurrent.FutureTask;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class XaTest extends JdbcFixture {
  @ParameterizedTest
  @MethodSource("schemes")
  void aPreparedBranchOutlivesItsConnectionWithItsKeysProtected(String scheme) throws Exception {
    String url = bank(scheme);
    try (Participant p = new Participant(url)) {
      p.work(xid(1), ADD, 1, 1);
      assertThat(p.resource.prepare(xid(1))).isEqualTo(XA_OK);
    }
    try (Participant p = new Participant(url)) {
      Xid[] found = p.resource.recover(TMSTARTRSCAN);
      assertThat(found).hasSize(1);
      assertThat(found[0].getFormatId()).isEqualTo(xid(1).getFormatId());
      assertThat(found[0].getGlobalTransactionId()).isEqualTo(xid(1).getGlobalTransactionId());
      assertThat(found[0].getBranchQualifier()).isEqualTo(xid(1).getBranchQualifier());
      p.assertProtected();
      p.resource.commit(found[0], false);
      assertThat(p.resource.recover(TMSTARTRSCAN)).isEmpty();
    }
    assertThat(balances(url)).containsExactly(101L, 100L);
  }

  @Test
  void workGoesNoFurtherOnceAManagersTimeoutHasEndedItsBranch() throws Exception {
    String url = bank();
    try (Participant p = new Participant(url)) {
      p.resource.start(xid(1), TMNOFLAGS);
      update(p.connection, ADD, -1, 1);
      FutureTask<Void> reaper =
          new FutureTask<>(
              () -> {
                p.resource.end(xid(1), XAResource.TMFAIL);
                p.resource.rollback(xid(1));
                return null;
              });
      new Thread(reaper).start();
      reaper.get();
      assertThatThrownBy(() -> update(p.connection, ADD, 1, 2)).isInstanceOf(SQLException.class);
      p.work(xid(2), ADD, 5, 1);
      p.resource.commit(xid(2), true);
    }
    assertThat(balances(url)).containsExactly(105L, 100L);
  }

  @Test
  void autoCommitTurnedOffInsideABranchStaysOff() throws Exception {
    try (Participant p = new Participant(bank())) {
      p.resource.start(xid(1), TMNOFLAGS);
      p.connection.setAutoCommit(false);
      p.resource.end(xid(1), TMSUCCESS);
      p.resource.commit(xid(1), true);
      assertThat(p.connection.getAutoCommit()).isFalse();
    }
  }

  @Test
  void unknownBranchesAndCallsOutOfOrderAreRefused() throws Exception {
    String url = bank();
    try (Participant p = new Participant(url);
        Participant other = new Participant(url)) {
      XAResource r = p.resource;
      assertCode(XAER_NOTA, () -> r.start(xid(1), TMJOIN));
      assertCode(XAER_NOTA, () -> r.end(xid(1), TMSUCCESS));
      assertCode(XAER_NOTA, () -> r.prepare(xid(1)));
      assertCode(XAER_NOTA, () -> r.commit(xid(1), true));
      assertCode(XAER_NOTA, () -> r.commit(xid(1), false));
      assertCode(XAER_NOTA, () -> r.rollback(xid(1)));
      assertCode(XAER_NOTA, () -> r.forget(xid(1)));

      r.start(xid(1), TMNOFLAGS);
      update(p.connection, ADD, 1, 1);
      assertThat(p.connection.getAutoCommit()).isFalse();
      assertState("25000", p.connection::commit);
      assertState("25000", () -> p.connection.setAutoCommit(true));
      assertCode(XAER_DUPID, () -> other.resource.start(xid(1), TMNOFLAGS));
      assertCode(XAER_PROTO, () -> r.start(xid(2), TMNOFLAGS));
      assertCode(XAER_PROTO, () -> r.prepare(xid(1)));
      r.end(xid(1), TMSUCCESS);
      assertCode(XAER_PROTO, () -> r.commit(xid(1), false));
      r.prepare(xid(1));
      assertCode(XAER_PROTO, () -> r.commit(xid(1), true));
      r.rollback(xid(1));

      p.connection.setAutoCommit(false);
      update(p.connection, ADD, 1, 1);
      assertCode(XAER_OUTSIDE, () -> r.start(xid(2), TMNOFLAGS));
    }
    assertThat(balances(url)).containsExactly(100L, 100L);
  }

  @Test
  void aBranchCanBeSuspendedJoinedAndCommittedInOnePhase() throws Exception {
    String url = bank();
    try (Participant a = new Participant(url);
        Participant b = new Participant(url);
        Participant elsewhere = new Participant(bank())) {
      assertThat(a.resource.isSameRM(b.resource)).isTrue();
      assertThat(a.resource.isSameRM(elsewhere.resource)).isFalse();
      a.resource.start(xid(1), TMNOFLAGS);
      update(a.connection, ADD, 1, 1);
      a.resource.end(xid(1), TMSUSPEND);
      assertThat(balances(a.connection)).containsExactly(100L, 100L);
      b.resource.start(xid(1), TMJOIN);
      update(b.connection, ADD, 2, 1);
      b.connection.close();
      b.resource.end(xid(1), TMSUCCESS);
      a.resource.start(xid(1), TMRESUME);
      assertThat(balances(a.connection)).containsExactly(103L, 100L);
      a.resource.end(xid(1), TMSUCCESS);
      b.resource.commit(xid(1), true);
    }
    assertThat(balances(url)).containsExactly(103L, 100L);
  }

  @Test
  void prepareVotesTruthfully() throws Exception {
    String url = bank("backward");
    try (Participant p = new Participant(url)) {
      p.work(xid(1), ADD, 1, 9);
      assertThat(p.resource.prepare(xid(1))).isEqualTo(XA_RDONLY);

      p.work(xid(2), "UPDATE accounts SET balance = balance * 2 WHERE id = 1");
      update(p.connection, ADD, 1, 1);
      assertCode(XA_RBTRANSIENT, () -> p.resource.prepare(xid(2)));

      p.resource.start(xid(3), TMNOFLAGS);
      update(p.connection, ADD, 2, 1);
      p.resource.end(xid(3), TMFAIL);
      assertCode(XA_RBROLLBACK, () -> p.resource.prepare(xid(3)));

      p.resource.start(xid(4), TMNOFLAGS);
      p.resource.rollback(xid(4));
      assertState("25000", () -> update(p.connection, ADD, 4, 1));
    }
    assertThat(balances(url)).containsExactly(101L, 100L);
  }
}
