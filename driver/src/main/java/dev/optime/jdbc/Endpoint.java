package dev.optime.jdbc;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.OptimeException;
import dev.optime.client.SocketClient;
import dev.optime.client.UrlText;
import dev.optime.sql.Catalog;
import java.sql.SQLException;
import java.sql.SQLTimeoutException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;

/**
 * What the connections to one URL share. The user and the password are part of that URL, so nobody
 * borrows a login. It is thread-safe, and closes with the last of them.
 */
final class Endpoint {
  /** Its monitor also guards each endpoint's count of users. */
  private static final Map<UrlText, Endpoint> OPEN = new HashMap<>();

  private record Connected(Client client, Catalog catalog) {}

  /** The XA branches that are not yet prepared, by id. Any connection may join or complete one. */
  final Map<String, Branch> branches = new ConcurrentHashMap<>();

  /** The branches whose prepare is under way. Each ends within the client's timeout. */
  final Map<String, CompletableFuture<Boolean>> preparing = new ConcurrentHashMap<>();

  final UrlText url;
  private final CompletableFuture<Connected> connected = new CompletableFuture<>();
  private int users;

  private Endpoint(UrlText url) {
    this.url = url;
  }

  /** Returns the connected endpoint of a native URL. The caller must {@link #release} it once. */
  static Endpoint acquire(UrlText url, int timeoutSeconds) throws SQLException {
    Endpoint endpoint;
    boolean first;
    synchronized (OPEN) {
      endpoint = OPEN.computeIfAbsent(url, Endpoint::new);
      first = endpoint.users++ == 0;
    }
    try {
      if (first) {
        // On a thread of its own, so that each caller can give up without failing the others.
        Thread dialer = new Thread(endpoint::connect, "optime-jdbc-connect");
        dialer.setDaemon(true);
        dialer.start();
      }
      endpoint.await(timeoutSeconds);
      return endpoint;
    } catch (SQLException | RuntimeException | Error e) {
      endpoint.release();
      throw e;
    }
  }

  private void connect() {
    try {
      Client client = SocketClient.connect(url);
      connected.complete(new Connected(client, new Catalog(client)));
    } catch (RuntimeException | Error e) {
      synchronized (OPEN) {
        OPEN.remove(url, this);
      }
      connected.completeExceptionally(e);
    }
  }

  private void await(int timeoutSeconds) throws SQLException {
    try {
      connected.get(timeoutSeconds > 0 ? timeoutSeconds : Long.MAX_VALUE, SECONDS);
    } catch (ExecutionException e) {
      throw Errors.cannotConnect(requireNonNull(e.getCause()));
    } catch (TimeoutException e) {
      throw new SQLTimeoutException(
          "no connection within " + timeoutSeconds + " s", Errors.CANNOT_CONNECT, e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw Errors.of(Errors.CANNOT_CONNECT, "the thread was interrupted while connecting");
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A failure to connect leaves nothing to close.
  void release() {
    synchronized (OPEN) {
      if (--users > 0) {
        return;
      }
      OPEN.remove(url, this);
    }
    connected.thenAccept(open -> open.client().close());
  }

  Client client() {
    return connected.join().client();
  }

  Catalog catalog() {
    return connected.join().catalog();
  }

  /** Returns whether the database answers in time. No connection's transaction is involved. */
  boolean ping(int timeoutSeconds) {
    try (AsyncConnection probe = client().asyncConnection()) {
      probe.beginReadOnly();
      probe.flush().get(timeoutSeconds > 0 ? timeoutSeconds : Long.MAX_VALUE, SECONDS);
      return true;
    } catch (OptimeException | ExecutionException | TimeoutException e) {
      return false;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
