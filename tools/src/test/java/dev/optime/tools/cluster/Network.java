package dev.optime.tools.cluster;

import dev.optime.tools.ClusterProcesses.Address;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;

/**
 * What lies between the members, and can be cut. Thread-safe.
 *
 * <p>All members go by the name {@link #HOST}. For clients that is 127.0.0.1, where they listen.
 * But each member has a hosts file that gives the name a loopback address of its own, and there a
 * relay listens on every member's ports. So a relay knows the source by its address and the
 * destination by its port, clients are never cut off, and no name server is asked.
 */
final class Network implements AutoCloseable {
  static final String HOST = "localhost";

  private static final int BUFFER_BYTES = 1 << 16;
  private static final int BACKLOG = 200;

  enum Cut {
    /** Nothing arrives and nothing fails. What TCP has not given up on arrives late. */
    BLACK_HOLE,
    /** Sockets are reset, new ones too. */
    RESET
  }

  private record Partition(Set<String> isolated, Cut cut, CompletableFuture<Boolean> healed) {
    boolean divides(Route route) {
      return !route.from.equals(route.to)
          && (isolated.contains(route.from) || isolated.contains(route.to));
    }
  }

  private record Route(String from, String to, int port) {}

  private final Path folder;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Queue<ServerSocket> listeners = new ConcurrentLinkedQueue<>();
  private final Map<Socket, Route> sockets = new ConcurrentHashMap<>();
  private volatile Partition partition = whole();

  Network(Path folder) {
    this.folder = folder;
  }

  /** Returns false where 127.0.0.1 is the only loopback address, as on macOS. */
  static boolean isPossible() {
    try (ServerSocket probe = new ServerSocket(0, 1, addressFor("a"))) {
      return probe.isBound();
    } catch (IOException e) {
      return false;
    }
  }

  void connect(Map<String, Address> members) throws IOException {
    for (String from : members.keySet()) {
      InetAddress address = addressFor(from);
      Files.writeString(hostsFile(from), address.getHostAddress() + " " + HOST + "\n");
      for (Map.Entry<String, Address> to : members.entrySet()) {
        for (int port : List.of(to.getValue().port(), to.getValue().peerPort())) {
          ServerSocket listener = new ServerSocket(port, BACKLOG, address);
          listeners.add(listener);
          threads.execute(() -> accept(listener, new Route(from, to.getKey(), port)));
        }
      }
    }
  }

  /** Returns the option that sends a member's traffic through here. */
  String jvmOption(String member) {
    return "-Djdk.net.hosts.file=" + hostsFile(member);
  }

  /** Cuts each of these members off from all others, in both directions. */
  void isolate(Collection<String> members, Cut cut) {
    Partition made = new Partition(Set.copyOf(members), cut, new CompletableFuture<>());
    replace(made);
    if (cut == Cut.RESET) {
      sockets.forEach(
          (socket, route) -> {
            if (made.divides(route)) {
              reset(socket);
            }
          });
    }
  }

  void heal() {
    replace(whole());
  }

  @Override
  public void close() throws IOException {
    threads.shutdown();
    for (ServerSocket listener : listeners) {
      listener.close();
    }
    sockets.keySet().forEach(Network::reset);
    heal();
  }

  private synchronized void replace(Partition next) {
    Partition old = partition;
    partition = next;
    old.healed.complete(true);
  }

  private void accept(ServerSocket listener, Route route) {
    try {
      while (true) {
        Socket near = listener.accept();
        sockets.put(near, route);
        threads.execute(() -> relay(near, route));
      }
    } catch (IOException | RejectedExecutionException closed) {
      // The test is over.
    }
  }

  private void relay(Socket near, Route route) {
    Socket far = new Socket();
    sockets.put(far, route);
    try {
      pass(route);
      far.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), route.port));
      threads.execute(() -> pump(far, near, route));
      pump(near, far, route);
    } catch (IOException | RejectedExecutionException cutOrDown) {
      reset(near);
      reset(far);
    } finally {
      sockets.remove(near);
      sockets.remove(far);
    }
  }

  private void pump(Socket source, Socket sink, Route route) {
    byte[] buffer = new byte[BUFFER_BYTES];
    try (source;
        sink) {
      sink.setTcpNoDelay(true);
      try {
        for (int length; (length = source.getInputStream().read(buffer)) >= 0; ) {
          pass(route);
          sink.getOutputStream().write(buffer, 0, length);
        }
      } finally {
        pass(route); // News of a socket's end does not cross a black hole either.
      }
    } catch (IOException e) {
      // Closing both ends passes it on.
    }
  }

  /** Returns when the route is open, or throws if it resets. */
  private void pass(Route route) throws IOException {
    for (Partition now = partition; now.divides(route); now = partition) {
      if (now.cut == Cut.RESET) {
        throw new IOException("cut");
      }
      now.healed.join();
    }
  }

  private Path hostsFile(String member) {
    return folder.resolve(member + ".hosts");
  }

  private static InetAddress addressFor(String member) throws IOException {
    return InetAddress.getByAddress(new byte[] {127, 0, (byte) (member.charAt(0) - 'a' + 1), 1});
  }

  private static Partition whole() {
    return new Partition(Set.of(), Cut.RESET, new CompletableFuture<>());
  }

  private static void reset(Socket socket) {
    try (socket) {
      socket.setSoLinger(true, 0);
    } catch (IOException e) {
      // It was closed already.
    }
  }
}
