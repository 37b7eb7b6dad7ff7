package dev.optime.tools.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.springframework.transaction.TransactionDefinition.PROPAGATION_NESTED;
import static org.springframework.transaction.TransactionDefinition.PROPAGATION_REQUIRED;
import static org.springframework.transaction.TransactionDefinition.PROPAGATION_REQUIRES_NEW;

import com.zaxxer.hikari.HikariDataSource;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.dao.ConcurrencyFailureException;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.jdbc.BadSqlGrammarException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

class SpringTest extends JdbcFixture {
  private HikariDataSource pool;
  private JdbcTemplate jdbc;

  private String start(String scheme) throws SQLException {
    pool = pool(bank(scheme));
    jdbc = new JdbcTemplate(pool);
    return pool.getJdbcUrl();
  }

  @AfterEach
  void closePool() {
    pool.close();
  }

  private void inTransaction(int propagation, Runnable work) {
    TransactionTemplate template = new TransactionTemplate(new JdbcTransactionManager(pool));
    template.setPropagationBehavior(propagation);
    template.executeWithoutResult(status -> work.run());
  }

  private long balance(int id) {
    return jdbc.queryForObject("SELECT balance FROM accounts WHERE id = ?", Long.class, id);
  }

  @Test
  void jdbcTemplateBindsMapsAndTranslates() throws Exception {
    start("adaptive");
    jdbc.execute("CREATE TABLE notes (id BIGINT PRIMARY KEY, body TEXT)");
    String insert = "INSERT INTO notes VALUES (?, ?)";
    inTransaction(
        PROPAGATION_REQUIRED,
        () -> jdbc.batchUpdate(insert, List.of(new Object[] {1, "one"}, new Object[] {2, null})));
    assertThat(jdbc.queryForMap("SELECT * FROM notes WHERE id = ?", 1))
        .isEqualTo(Map.of("id", 1L, "body", "one"));
    assertThat(jdbc.queryForList("SELECT body FROM notes", String.class))
        .containsExactly("one", null);
    assertThat(jdbc.queryForRowSet("SELECT * FROM notes").last()).isTrue();
    assertThatThrownBy(() -> jdbc.update(insert, 1, "")).isInstanceOf(DuplicateKeyException.class);
    assertThatThrownBy(() -> jdbc.batchUpdate(insert, List.<Object[]>of(new Object[] {1, ""})))
        .isInstanceOf(DuplicateKeyException.class);
    assertThatThrownBy(() -> jdbc.execute("SELECT * FROM notes JOIN accounts"))
        .isInstanceOf(BadSqlGrammarException.class);
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void nestedRollsBackAlone(String scheme) throws Exception {
    String url = start(scheme);
    inTransaction(
        PROPAGATION_REQUIRED,
        () -> {
          inTransaction(PROPAGATION_NESTED, () -> jdbc.update(ADD, 1, 1));
          assertThatThrownBy(
                  () ->
                      inTransaction(
                          PROPAGATION_NESTED,
                          () -> {
                            jdbc.update(ADD, 2, 1);
                            jdbc.update("INSERT INTO accounts VALUES (2, 0)");
                          }))
              .isInstanceOf(DuplicateKeyException.class);
          jdbc.update(ADD, 4, 1);
        });
    assertThat(balances(url)).containsExactly(105L, 100L);
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void requiresNewOutlivesItsParent(String scheme) throws Exception {
    String url = start(scheme);
    assertThatThrownBy(
            () ->
                inTransaction(
                    PROPAGATION_REQUIRED,
                    () -> {
                      jdbc.update(ADD, 1, 1);
                      inTransaction(PROPAGATION_REQUIRES_NEW, () -> jdbc.update(ADD, 2, 2));
                      throw new IllegalStateException("changed my mind");
                    }))
        .hasMessage("changed my mind");
    assertThat(balances(url)).containsExactly(100L, 102L);
  }

  @Test
  void aConflictAtCommitIsRetryable() throws Exception {
    start("backward");
    assertThatThrownBy(
            () ->
                inTransaction(
                    PROPAGATION_REQUIRED,
                    () -> {
                      jdbc.update("UPDATE accounts SET balance = ? WHERE id = 2", balance(1));
                      inTransaction(PROPAGATION_REQUIRES_NEW, () -> jdbc.update(ADD, 1, 1));
                    }))
        .isInstanceOf(ConcurrencyFailureException.class)
        .hasMessageContaining("JDBC commit");
  }

  /** Both read before either writes, so one must lose: inside the nested part, or at commit. */
  @ParameterizedTest
  @MethodSource("schemes")
  void theLoserOfAConflictIsRetried(String scheme) throws Exception {
    String url = start(scheme);
    Phaser bothHaveRead = new Phaser(2);
    AtomicInteger conflicts = new AtomicInteger();
    together(
        2,
        () -> {
          while (true) {
            try {
              inTransaction(
                  PROPAGATION_REQUIRED,
                  () ->
                      inTransaction(
                          PROPAGATION_NESTED,
                          () -> {
                            long seen = balance(1);
                            if (bothHaveRead.getPhase() == 0) {
                              bothHaveRead.arriveAndAwaitAdvance();
                            }
                            jdbc.update("UPDATE accounts SET balance = ? WHERE id = 1", seen + 1);
                            balance(2);
                          }));
              return null;
            } catch (ConcurrencyFailureException e) {
              assertThat(((SQLException) e.getCause()).getSQLState()).isEqualTo("40001");
              conflicts.incrementAndGet();
            }
          }
        });
    assertThat(conflicts).hasPositiveValue();
    assertThat(balances(url)).containsExactly(102L, 100L);
  }
}
