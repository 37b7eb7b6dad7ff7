package dev.optime.tools.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.optime.jdbc.OptimeDataSource;
import java.sql.Connection;
import java.sql.SQLTransactionRollbackException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class HikariTest extends JdbcFixture {
  @Test
  void aDefaultPoolWorks() throws Exception {
    try (HikariDataSource pool = pool(bank());
        Connection c = pool.getConnection()) {
      c.setReadOnly(true);
      c.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
      // The pool itself answers with the level that it was given.
      assertThat(c.unwrap(Connection.class).getTransactionIsolation())
          .isEqualTo(Connection.TRANSACTION_SERIALIZABLE);
      assertThat(c.isValid(10)).isTrue();
      assertState("HYC00", c::createBlob);
      assertThat(balances(c)).as("the pool has not evicted it").containsExactly(100L, 100L);
    }
  }

  @Test
  void aPoolCanConfigureTheDataSourceAsABean() throws Exception {
    try (HikariDataSource pool = new HikariDataSource()) {
      pool.setDataSourceClassName(OptimeDataSource.class.getName());
      pool.addDataSourceProperty("url", bank());
      pool.setConnectionTestQuery("SELECT 1");
      pool.setAutoCommit(false);
      pool.setUsername("ignored");
      try (Connection c = pool.getConnection()) {
        c.setReadOnly(true);
        assertThat(balances(c)).containsExactly(100L, 100L);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void theNextBorrowerNeverCommitsAbandonedWrites(String scheme) throws Exception {
    String url = bank(scheme);
    for (boolean autoCommit : new boolean[] {true, false}) {
      try (HikariDataSource pool = pool(url)) {
        pool.setMaximumPoolSize(1);
        pool.setAutoCommit(autoCommit);
        try (Connection c = pool.getConnection()) {
          c.setAutoCommit(false);
          update(c, ADD, 1, 1);
          c.rollback(c.setSavepoint());
        }
        try (Connection c = pool.getConnection()) {
          c.setAutoCommit(false);
          update(c, ADD, 1, 2);
          c.commit();
        }
      }
    }
    assertThat(balances(url)).containsExactly(100L, 102L);
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void transfersThatRetryOn40001AreAppliedOnce(String scheme) throws Exception {
    String url = bank(scheme);
    AtomicInteger threads = new AtomicInteger();
    try (HikariDataSource pool = pool(url)) {
      pool.setAutoCommit(false);
      together(
          4,
          () -> {
            int from = threads.getAndIncrement() == 0 ? 2 : 1;
            for (int done = 0; done < 10; ) {
              try (Connection c = pool.getConnection()) {
                update(c, ADD, -1, from);
                update(c, ADD, 1, 3 - from);
                c.commit();
                done++;
              } catch (SQLTransactionRollbackException e) {
                assertThat(e.getSQLState()).isEqualTo("40001");
              }
            }
            return null;
          });
    }
    assertThat(balances(url)).containsExactly(80L, 120L);
  }
}
