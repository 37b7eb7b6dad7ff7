package dev.optime.tools.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.sql.Catalog;
import dev.optime.sql.Command;
import dev.optime.sql.Result;
import dev.optime.sql.Session;
import dev.optime.sql.SqlError;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** A session that is always in a transaction, and counts what it asks of the server. */
final class Console implements AutoCloseable {
  final Connection connection;
  final Catalog catalog;
  Session session;

  /** Reads and scans since the last statement began. */
  int requests;

  int rowsScanned;

  /** A planted bug: calls of this name do nothing. */
  String lostCall = "";

  Console(Client client) {
    connection = client.connection();
    catalog = new Catalog(client);
    session = new Session(catalog, watched());
    connection.begin();
  }

  Result execute(String sql, Object... parameters) {
    requests = 0;
    rowsScanned = 0;
    return session.execute(Command.parse(sql), parameters);
  }

  /** Returns a count, or rows such as {@code 1,a;2,b}. */
  String run(String sql, Object... parameters) {
    Result result = execute(sql, parameters);
    List<String> rows = new ArrayList<>();
    result.rows().forEachRemaining(row -> rows.add(show(row)));
    return result.updateCount() < 0 ? String.join(";", rows) : "#" + result.updateCount();
  }

  void gives(String expected, String sql, Object... parameters) {
    assertThat(run(sql, parameters)).as(sql).isEqualTo(expected);
  }

  SqlError fails(String state, String sql, Object... parameters) {
    SqlError error = catchThrowableOfType(SqlError.class, () -> run(sql, parameters));
    assertThat(error).as(sql).isNotNull();
    assertThat(error.state()).as(sql + ": " + error.getMessage()).isEqualTo(state);
    return error;
  }

  void commit() {
    connection.commit();
    session.committed();
    connection.begin();
  }

  void rollback() {
    connection.abort();
    session = new Session(catalog, watched());
    connection.begin();
  }

  @Override
  public void close() {
    connection.close();
  }

  static String show(Object[] row) {
    return Arrays.stream(row)
        .map(v -> v instanceof byte[] bytes ? HexFormat.of().formatHex(bytes) : String.valueOf(v))
        .collect(Collectors.joining(","));
  }

  private Connection watched() {
    return (Connection)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Connection.class},
            (proxy, method, arguments) -> {
              String name = method.getName();
              requests += name.startsWith("read") || name.equals("scan") ? 1 : 0;
              try {
                Object result = name.equals(lostCall) ? null : method.invoke(connection, arguments);
                return name.equals("scan") ? counted((Iterable<?>) result) : result;
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }

  /** Counts all that a range holds, however little of it is used. */
  private Iterable<?> counted(Iterable<?> scan) {
    List<Map.Entry<?, ?>> rows = new ArrayList<>();
    scan.forEach(row -> rows.add((Map.Entry<?, ?>) row));
    rowsScanned += rows.size();
    return rows;
  }
}
