package dev.optime.tools.jdbc;

import static dev.optime.tools.jdbc.JdbcFixture.ADD;
import static dev.optime.tools.jdbc.JdbcFixture.assertState;
import static dev.optime.tools.jdbc.JdbcFixture.balances;
import static dev.optime.tools.jdbc.JdbcFixture.manual;
import static dev.optime.tools.jdbc.JdbcFixture.openAccounts;
import static dev.optime.tools.jdbc.JdbcFixture.update;
import static dev.optime.tools.jdbc.Participant.assertCode;
import static dev.optime.tools.jdbc.Participant.xid;
import static javax.transaction.xa.XAException.XAER_RMFAIL;
import static javax.transaction.xa.XAResource.TMSTARTRSCAN;
import static org.assertj.core.api.Assertions.assertThat;

import com.arjuna.ats.arjuna.common.ObjectStoreEnvironmentBean;
import com.arjuna.ats.arjuna.common.arjPropertyManager;
import com.arjuna.ats.arjuna.common.recoveryPropertyManager;
import com.arjuna.ats.arjuna.recovery.RecoveryManager;
import com.arjuna.ats.internal.jta.recovery.arjunacore.XARecoveryModule;
import com.arjuna.ats.jta.recovery.XAResourceRecoveryHelper;
import com.arjuna.common.internal.util.propertyservice.BeanPopulator;
import dev.optime.Client;
import dev.optime.Optime;
import dev.optime.tools.ServerProcess;
import jakarta.transaction.TransactionManager;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.ArrayList;
import java.util.List;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two-phase commit under Narayana and by hand, against a server process that gets killed. */
class RecoveryTest {
  private static final int MAX_SCANS = 5;

  @TempDir static Path folder;
  private static ServerProcess server;

  @BeforeAll
  static void start() {
    for (String store : new String[] {null, "default", "stateStore", "communicationStore"}) {
      (store == null
              ? BeanPopulator.getDefaultInstance(ObjectStoreEnvironmentBean.class)
              : BeanPopulator.getNamedInstance(ObjectStoreEnvironmentBean.class, store))
          .setObjectStoreDir(folder.resolve("narayana").toString());
    }
    // Narayana opens no sockets of its own.
    arjPropertyManager.getCoordinatorEnvironmentBean().setTransactionStatusManagerEnable(false);
    arjPropertyManager
        .getCoreEnvironmentBean()
        .setProcessImplementationClassName("com.arjuna.ats.internal.arjuna.utils.UuidProcessId");
    var recovery = recoveryPropertyManager.getRecoveryEnvironmentBean();
    recovery.setRecoveryListener(false);
    recovery.setRecoveryBackoffPeriod(1);
    recovery.setExpiryScannerClassNames(List.of());
    recovery.setRecoveryModuleClassNames(
        List.of(
            "com.arjuna.ats.internal.arjuna.recovery.AtomicActionRecoveryModule",
            XARecoveryModule.class.getName()));
    server = ServerProcess.on(folder.resolve("data")).start();
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  private static void restart() {
    server = ServerProcess.on(folder.resolve("data")).port(server.port()).start();
  }

  /** Returns a new bank's URL. */
  private static String bank(String name, String scheme) throws SQLException {
    try (Client client = Optime.connect(server.url())) {
      client.admin().createDatabase(name, scheme);
    }
    return openAccounts("jdbc:optime://127.0.0.1:" + server.port() + "/" + name);
  }

  @Test
  void narayanaCommitsAcrossOptimeAndH2AndRecoversFromAKill() throws Exception {
    String url = bank("narayana", "adaptive");
    JdbcDataSource h2 = new JdbcDataSource();
    h2.setURL("jdbc:h2:mem:narayana");
    TransactionManager manager = com.arjuna.ats.jta.TransactionManager.transactionManager();
    try (Participant other = new Participant(h2)) {
      openAccounts(h2.getURL());
      try (Participant first = new Participant(url + "?timeoutMillis=2000");
          Participant second = new Participant(url + "?timeoutMillis=2000")) {
        for (boolean commit : new boolean[] {true, false}) {
          manager.begin();
          for (Participant p : List.of(first, second, other)) {
            manager.getTransaction().enlistResource(p.resource);
            update(p.connection, ADD, p.equals(other) ? 2 : -1, 1);
          }
          if (commit) {
            manager.commit();
          } else {
            manager.rollback();
          }
          assertThat(balances(url)).containsExactly(98L, 100L);
          assertThat(balances(h2.getURL())).containsExactly(102L, 100L);
        }

        manager.begin();
        manager.getTransaction().enlistResource(new Interrupted(first.resource, server::kill));
        manager.getTransaction().enlistResource(other.resource);
        update(first.connection, ADD, -10, 1);
        update(other.connection, ADD, 10, 1);
        manager.commit();
      }
      assertThat(server.handle().isAlive()).isFalse();
      restart();
      assertThat(balances(h2.getURL())).containsExactly(112L, 100L);
    }
    try (Participant p = new Participant(url)) {
      assertThat(p.resource.recover(TMSTARTRSCAN)).hasSize(1);
      recover(p.resource);
      assertThat(p.resource.recover(TMSTARTRSCAN)).isEmpty();
    }
    assertThat(balances(url)).containsExactly(88L, 100L);
  }

  private static void recover(XAResource resource) throws XAException {
    RecoveryManager recovery = RecoveryManager.manager(RecoveryManager.DIRECT_MANAGEMENT);
    try {
      XARecoveryModule.getRegisteredXARecoveryModule()
          .addXAResourceRecoveryHelper(
              new XAResourceRecoveryHelper() {
                @Override
                public boolean initialise(String parameters) {
                  return true;
                }

                @Override
                public XAResource[] getXAResources() {
                  return new XAResource[] {resource};
                }
              });
      for (int i = 0; i < MAX_SCANS && resource.recover(TMSTARTRSCAN).length > 0; i++) {
        recovery.scan();
      }
    } finally {
      recovery.terminate();
    }
  }

  @Test
  void preparedBranchesSurviveAKillUnderEveryScheme() throws Exception {
    List<String> urls = new ArrayList<>();
    for (String scheme : JdbcFixture.schemes()) {
      String url = bank(scheme, scheme);
      urls.add(url);
      try (Participant p = new Participant(url)) {
        p.work(xid(1), ADD, 1, 1);
        p.resource.prepare(xid(1));
      }
    }
    String impatient = urls.get(0) + "?timeoutMillis=2000";
    try (Participant p = new Participant(impatient);
        Connection local = manual(impatient)) {
      p.work(xid(2), ADD, 1, 2);
      update(local, ADD, 1, 2);
      server.kill();
      assertThat(local.isValid(1)).isFalse();
      assertState("08006", SQLTransientConnectionException.class, local::commit);
      assertState("08006", () -> update(p.connection, ADD, 1, 2));
      assertCode(XAER_RMFAIL, () -> p.resource.prepare(xid(2)));
      assertCode(XAER_RMFAIL, () -> p.resource.commit(xid(1), false));
      assertCode(XAER_RMFAIL, () -> p.resource.rollback(xid(1)));
      assertCode(XAER_RMFAIL, () -> p.resource.recover(TMSTARTRSCAN));
    } finally {
      server.kill();
      restart();
    }
    for (String url : urls) {
      try (Participant p = new Participant(url)) {
        Xid[] found = p.resource.recover(TMSTARTRSCAN);
        assertThat(found).as(url).hasSize(1);
        p.assertProtected();
        p.resource.commit(found[0], false);
        assertThat(balances(p.connection)).as(url).containsExactly(101L, 100L);
      }
    }
  }
}
