package dev.optime.tools.soak;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A loopback proxy that can cut or stall its sockets at any byte. Thread-safe. */
final class Relay implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Set<Socket> sources = ConcurrentHashMap.newKeySet();
  private final int serverPort;
  private volatile CompletableFuture<Boolean> flowing = CompletableFuture.completedFuture(true);

  Relay(int serverPort) throws IOException {
    this.serverPort = serverPort;
    threads.execute(this::accept);
  }

  String url() {
    return "optime://127.0.0.1:" + listener.getLocalPort();
  }

  void cut() throws IOException {
    for (Socket socket : sources) {
      socket.close();
    }
  }

  void stall(long millis) throws InterruptedException {
    CompletableFuture<Boolean> over = new CompletableFuture<>();
    flowing = over;
    try {
      Thread.sleep(millis);
    } finally {
      over.complete(true);
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    cut();
    threads.shutdownNow();
  }

  private void accept() {
    while (!listener.isClosed()) {
      try {
        join(listener.accept());
      } catch (IOException e) {
        // The server is down for a moment, or the relay has closed.
      }
    }
  }

  private void join(Socket client) throws IOException {
    try {
      Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort);
      threads.execute(() -> pump(client, server));
      threads.execute(() -> pump(server, client));
    } catch (IOException e) {
      client.close();
      throw e;
    }
  }

  private void pump(Socket source, Socket sink) {
    sources.add(source);
    byte[] buffer = new byte[1 << 16];
    try (source;
        sink) {
      sink.setTcpNoDelay(true);
      for (int length; (length = source.getInputStream().read(buffer)) >= 0; ) {
        flowing.join();
        sink.getOutputStream().write(buffer, 0, length);
      }
    } catch (IOException e) {
      // A cut, which closing both ends passes on.
    }
    sources.remove(source);
  }
}
