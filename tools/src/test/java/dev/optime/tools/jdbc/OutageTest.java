package dev.optime.tools.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLNonTransientConnectionException;
import java.sql.SQLTimeoutException;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

/** What a JDBC caller is told when the network between it and the server fails. */
class OutageTest extends JdbcFixture {
  @Test
  void anUnknownOutcomeIsNeverOfferedForRetry() throws Exception {
    String url = bank();
    try (Relay relay = new Relay(url);
        Connection c = manual(relay.url + "?timeoutMillis=1500")) {
      update(c, ADD, 1, 1);
      relay.silent = true;
      assertState("08007", SQLNonTransientConnectionException.class, c::commit);
    }
    assertThat(balances(url)).containsExactly(101L, 100L);
  }

  /**
   * The URL's timeout is far beyond the test's own, so only JDBC's timeouts can end these calls.
   */
  @Test
  void timeoutsEndCallsToASilentServer() throws Exception {
    try (Relay relay = new Relay(bank());
        Connection c = DriverManager.getConnection(relay.url + "?timeoutMillis=3600000")) {
      relay.silent = true;
      assertThat(c.isValid(1)).isFalse();
      c.setNetworkTimeout(Runnable::run, 50);
      assertState("57014", SQLTimeoutException.class, () -> balances(c));
      assertState("57014", SQLTimeoutException.class, () -> update(c, ADD, 1, 1));
      c.setAutoCommit(false);
      assertState("57014", SQLTimeoutException.class, () -> update(c, ADD, 1, 1));
      relay.hangUp();
    }
  }

  /** Relays one socket, and can be told to drop the server's replies. */
  private static final class Relay implements AutoCloseable {
    final String url;
    volatile boolean silent;
    private final ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    private final Socket server;

    Relay(String target) throws IOException {
      URI address = URI.create(target.substring("jdbc:".length()));
      server = new Socket(address.getHost(), address.getPort());
      url = "jdbc:optime://127.0.0.1:" + listener.getLocalPort() + address.getPath();
      background(
          () -> {
            try (listener;
                Socket client = listener.accept()) {
              background(() -> client.getInputStream().transferTo(server.getOutputStream()));
              byte[] buffer = new byte[8192];
              for (int read; (read = server.getInputStream().read(buffer)) >= 0; ) {
                client.getOutputStream().write(buffer, 0, silent ? 0 : read);
              }
            }
            return null;
          });
    }

    /** The task ends with an exception when its socket closes, and nobody needs that. */
    private static void background(Callable<?> task) {
      new Thread(new FutureTask<>(task)).start();
    }

    void hangUp() throws IOException {
      server.close();
      listener.close();
    }

    @Override
    public void close() throws IOException {
      hangUp();
    }
  }
}
