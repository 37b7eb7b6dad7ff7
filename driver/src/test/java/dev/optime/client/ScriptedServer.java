package dev.optime.client;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A loopback server that stores nothing, and answers as its test says. Null means no answer. */
final class ScriptedServer implements AutoCloseable {
  static final Reply WELCOME = new Reply.Welcome(1, 0, 7, 4096, 64, 64, 4096, 64, 64);

  final List<Request> heard = new CopyOnWriteArrayList<>();
  volatile Callable<Reply> onHello = () -> WELCOME;
  volatile Callable<Reply> onCommit = Reply.Ok::new;
  volatile Callable<Reply> onCancel = () -> null;
  volatile Reply outcome = Reply.Outcome.COMMITTED;

  /** Whether it accepts sockets and says nothing, as a stopped process does. */
  volatile boolean frozen;

  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();

  ScriptedServer() throws IOException {
    threads.execute(this::accept);
  }

  int port() {
    return listener.getLocalPort();
  }

  String address() {
    return "127.0.0.1:" + port();
  }

  void says(Reply reply) {
    onHello = () -> reply;
  }

  void follows(ScriptedServer leader) {
    says(new Reply.Redirect(leader.address()));
  }

  long count(Class<? extends Request> kind) {
    return heard.stream().filter(kind::isInstance).count();
  }

  long openSockets() {
    return sockets.stream().filter(socket -> !socket.isClosed()).count();
  }

  private void accept() {
    try {
      while (true) {
        Socket socket = listener.accept();
        sockets.add(socket);
        threads.execute(() -> serve(socket));
      }
    } catch (IOException | RuntimeException ignored) {
      // The test is over.
    }
  }

  private void serve(Socket socket) {
    FrameReader frames = new FrameReader();
    byte[] buffer = new byte[4096];
    try (socket) {
      for (int length; (length = socket.getInputStream().read(buffer)) >= 0; ) {
        frames.feed(ByteBuffer.wrap(buffer, 0, length));
        while (frames.next()) {
          Request request = frames.request();
          heard.add(request);
          Reply reply = frozen ? null : answer(request);
          if (reply != null) {
            WireWriter out = new WireWriter();
            out.frame(frames.stream(), reply);
            socket.getOutputStream().write(out.array(), 0, out.size());
            if (request instanceof Request.Hello && !(reply instanceof Reply.Welcome)) {
              return;
            }
          }
        }
      }
    } catch (Exception ignored) {
      // A cut socket, or the end of the test.
    }
  }

  private Reply answer(Request request) throws Exception {
    if (request instanceof Request.Hello) {
      return onHello.call();
    } else if (request instanceof Request.Commit) {
      return onCommit.call();
    } else if (request instanceof Request.Cancel) {
      return onCancel.call();
    } else if (request instanceof Request.Resolve) {
      return outcome;
    }
    return request instanceof Request.Ping || request instanceof Request.Flush
        ? new Reply.Ok()
        : null;
  }

  void cut() throws IOException {
    for (Socket socket : sockets) {
      socket.close();
    }
  }

  /**
   * Makes the next commit the last thing that it hears before it answers HELLO with {@code next}.
   */
  void failsInCommit(Reply next) {
    onCommit =
        () -> {
          onCommit = Reply.Ok::new;
          says(next);
          cut();
          return null;
        };
  }

  @Override
  public void close() throws IOException {
    listener.close();
    cut();
    threads.shutdownNow();
  }
}
