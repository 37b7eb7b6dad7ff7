package dev.optime.tools.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.jdbc.OptimeDataSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTimeoutException;
import java.util.Arrays;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** An XA connection with its two faces. */
final class Participant implements AutoCloseable {
  final Connection connection;
  final XAResource resource;
  private final XAConnection xa;

  Participant(String url) throws SQLException {
    this(new OptimeDataSource(url));
  }

  Participant(XADataSource source) throws SQLException {
    xa = source.getXAConnection();
    connection = xa.getConnection();
    resource = xa.getXAResource();
  }

  /** Returns an Xid whose parts are as long as they may be. */
  static Xid xid(int number) {
    byte[] part = new byte[Xid.MAXGTRIDSIZE];
    Arrays.fill(part, (byte) -number);
    return new Xid() {
      @Override
      public int getFormatId() {
        return Integer.MIN_VALUE;
      }

      @Override
      public byte[] getGlobalTransactionId() {
        return part.clone();
      }

      @Override
      public byte[] getBranchQualifier() {
        return part.clone();
      }
    };
  }

  static void assertCode(int code, ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            XAException.class, e -> assertThat(e.errorCode).as(e.toString()).isEqualTo(code));
  }

  /** Runs one statement as a whole branch. */
  void work(Xid xid, String sql, Object... parameters) throws SQLException, XAException {
    resource.start(xid, XAResource.TMNOFLAGS);
    JdbcFixture.update(connection, sql, parameters);
    resource.end(xid, XAResource.TMSUCCESS);
  }

  /** Asserts that account 1 cannot be changed. A scheme may make the writer wait, or lose. */
  void assertProtected() throws SQLException {
    connection.setNetworkTimeout(Runnable::run, 150);
    assertThatThrownBy(() -> JdbcFixture.update(connection, JdbcFixture.ADD, 1000, 1))
        .isInstanceOf(SQLTimeoutException.class);
    connection.setNetworkTimeout(Runnable::run, 0);
  }

  @Override
  public void close() throws SQLException {
    xa.close();
  }
}
