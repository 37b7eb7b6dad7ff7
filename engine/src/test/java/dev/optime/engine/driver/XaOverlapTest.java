package dev.optime.engine.driver;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.jdbc.OptimeDataSource;
import dev.optime.wire.Request;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import javax.sql.XAConnection;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.Test;

class XaOverlapTest extends DriverFixture {
  private static final Xid XID =
      new Xid() {
        @Override
        public int getFormatId() {
          return 1;
        }

        @Override
        public byte[] getGlobalTransactionId() {
          return new byte[] {1};
        }

        @Override
        public byte[] getBranchQualifier() {
          return new byte[] {2};
        }
      };

  /** A manager's timeout may roll a branch back while its prepare is still on the wire. */
  @Test
  void aRollbackThatOverlapsThePrepareLeavesNothingPrepared() throws Exception {
    Client direct = start();
    XAConnection xa = new OptimeDataSource("jdbc:" + proxy.url()).getXAConnection();
    try {
      XAResource resource = xa.getXAResource();
      Connection tx = xa.getConnection().unwrap(Connection.class);
      resource.start(XID, XAResource.TMNOFLAGS);
      tx.write(ACCOUNTS, "a", 100L);
      resource.end(XID, XAResource.TMSUCCESS);

      // The prepare is set aside, so that a rollback that did not wait would overtake it.
      CompletableFuture<Callable<?>> deliver = new CompletableFuture<>();
      proxy.once(
          Request.Prepare.class,
          (pipe, stream, prepare) -> {
            deliver.complete(
                () -> {
                  pipe.forward(stream, prepare);
                  return null;
                });
            return false;
          });
      Future<Integer> vote = threads.submit(() -> resource.prepare(XID));
      await(deliver);
      FutureTask<?> rollback =
          new FutureTask<>(
              () -> {
                resource.rollback(XID);
                return null;
              });
      Thread reaper = new Thread(rollback);
      reaper.start();
      eventually(() -> rollback.isDone() || reaper.getState() == Thread.State.WAITING);
      await(deliver).call();

      assertThat(await(vote)).isEqualTo(XAResource.XA_OK);
      await(rollback);
    } finally {
      xa.close();
    }
    assertThat(direct.admin().prepared()).isEmpty();
    assertThat(direct.<Long>run(tx -> increment(tx, "a"))).isEqualTo(1);
  }
}
