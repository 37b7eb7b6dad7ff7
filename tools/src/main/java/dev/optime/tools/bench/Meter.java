package dev.optime.tools.bench;

import dev.optime.tools.process.Child;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * A relay on loopback that counts what passes between one client and its server. It knows no
 * protocol: a round trip is the server speaking after the client has. Each direction has a thread,
 * and the monitor guards the counts.
 */
final class Meter implements AutoCloseable {
  private static final int BUFFER_BYTES = 64 * 1024;
  private static final int MAX_SOCKETS = 16;

  private final Endpoint server;
  private final ServerSocketChannel listener;
  private final Queue<SocketChannel> sockets = new ConcurrentLinkedQueue<>();
  private long bytesSent;
  private long bytesReceived;
  private long roundTrips;
  private boolean clientSpokeLast;

  private Meter(Endpoint server, ServerSocketChannel listener) {
    this.server = server;
    this.listener = listener;
  }

  @SuppressWarnings("AddressSelection") // The name is a literal address.
  static Meter before(Endpoint server) throws IOException {
    Meter meter =
        new Meter(
            server, ServerSocketChannel.open().bind(new InetSocketAddress(Child.LOOPBACK, 0)));
    spawn(meter::accept);
    return meter;
  }

  /** Returns where a client connects to be counted. */
  Endpoint endpoint() {
    return new Endpoint(Child.LOOPBACK + ":" + listener.socket().getLocalPort(), server.path(), "");
  }

  synchronized void reset() {
    bytesSent = 0;
    bytesReceived = 0;
    roundTrips = 0;
  }

  synchronized Traffic reading() {
    return new Traffic((double) bytesSent, (double) bytesReceived, (double) roundTrips);
  }

  @Override
  public void close() {
    closeQuietly(listener);
    sockets.forEach(Meter::closeQuietly);
  }

  private void accept() {
    try (listener) {
      for (int i = 0; i < MAX_SOCKETS; i++) {
        SocketChannel near = listener.accept();
        sockets.add(near);
        near.socket().setTcpNoDelay(true);
        SocketChannel far = server.dial();
        sockets.add(far);
        spawn(() -> relay(near, far, true));
        spawn(() -> relay(far, near, false));
      }
    } catch (IOException e) {
      close(); // If the client is still there, it reports its lost socket.
    }
  }

  private void relay(SocketChannel from, SocketChannel to, boolean fromClient) {
    ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
    try (from;
        to) {
      while (from.read(buffer.clear()) >= 0) {
        // Counted first, so that whatever the client has heard is in the reading.
        count(buffer.flip().remaining(), fromClient);
        while (buffer.hasRemaining()) {
          to.write(buffer);
        }
      }
    } catch (IOException e) {
      // Both sockets are closed now, which tells each side that the other has gone.
    }
  }

  private synchronized void count(int bytes, boolean fromClient) {
    if (fromClient) {
      bytesSent += bytes;
    } else {
      bytesReceived += bytes;
      roundTrips += clientSpokeLast ? 1 : 0;
    }
    clientSpokeLast = fromClient;
  }

  private static void spawn(Runnable task) {
    Thread thread = new Thread(task, "optime-bench-meter");
    thread.setDaemon(true);
    thread.start();
  }

  private static void closeQuietly(Closeable socket) {
    try {
      socket.close();
    } catch (IOException e) {
      // Nothing more was to be sent on it.
    }
  }
}
