package dev.optime.tools.conformance;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.Supplier;

/** A loopback listener that treats each socket as a test tells it to. */
final class Impostor implements AutoCloseable {
  interface Behavior {
    void serve(Socket client) throws IOException, InterruptedException;
  }

  private final ServerSocket listener = new ServerSocket(0, 128, InetAddress.getLoopbackAddress());
  private final List<Socket> clients = new CopyOnWriteArrayList<>();

  Impostor(Behavior behavior) throws IOException {
    new Thread(() -> accept(behavior)).start();
  }

  /** Stands in front of a real server, and puts each frame of either direction through a fault. */
  static Impostor proxy(int port, Function<Frame, List<Frame>> fault) throws IOException {
    return new Impostor(
        client -> {
          try (Socket server = new Socket(InetAddress.getLoopbackAddress(), port)) {
            start(server, unused -> relay(server, client, fault));
            relay(client, server, fault);
          }
        });
  }

  /** Plays a member of a cluster that does not lead. */
  static Impostor follower(Supplier<String> leader) throws IOException {
    return new Impostor(
        client -> {
          client.getInputStream().read();
          client
              .getOutputStream()
              .write(Codec.encode(new Frame(Message.REDIRECT, 0, Map.of("leader", leader.get()))));
          client.shutdownOutput();
          client.getInputStream().readAllBytes();
        });
  }

  int port() {
    return listener.getLocalPort();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Socket client : clients) {
      client.close();
    }
  }

  private void accept(Behavior behavior) {
    try {
      while (true) {
        Socket client = listener.accept();
        clients.add(client);
        start(client, behavior);
      }
    } catch (IOException closed) {
      // The test is over.
    }
  }

  private static void start(Socket socket, Behavior behavior) {
    new Thread(
            () -> {
              try (socket) {
                behavior.serve(socket);
              } catch (IOException | InterruptedException closed) {
                // One end has gone.
              }
            })
        .start();
  }

  private static void relay(Socket from, Socket to, Function<Frame, List<Frame>> fault)
      throws IOException {
    to.setTcpNoDelay(true);
    byte[] chunk = new byte[1 << 16];
    byte[] kept = {};
    for (int count; (count = from.getInputStream().read(chunk)) > 0; ) {
      ByteBuffer in = ByteBuffer.wrap(Codec.join(kept, Arrays.copyOf(chunk, count)));
      for (Frame frame; (frame = Codec.next(in, Integer.MAX_VALUE)) != null; ) {
        for (Frame each : fault.apply(frame)) {
          to.getOutputStream().write(Codec.encode(each));
        }
      }
      kept = Arrays.copyOfRange(in.array(), in.position(), in.limit());
    }
    to.shutdownOutput();
  }
}
