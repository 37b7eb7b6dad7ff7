package dev.optime.engine.driver;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Message;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;

/** A loopback proxy that understands frames, and can hold, drop or cut them. */
final class Proxy implements AutoCloseable {
  /** Decides whether a message is passed on. It may block, which holds back what follows too. */
  interface Rule {
    boolean passes(Pipe pipe, int stream, Message message) throws Exception;
  }

  static final Rule PASS = (pipe, stream, message) -> true;

  /** The kinds of the messages passed on, in order, without heartbeats and binds. */
  final List<String> log = Collections.synchronizedList(new ArrayList<>());

  final List<Pipe> pipes = new CopyOnWriteArrayList<>();
  volatile Rule rule = PASS;
  volatile int targetPort;

  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();

  Proxy(int targetPort) throws IOException {
    this.targetPort = targetPort;
    threads.execute(this::accept);
  }

  String url() {
    return "optime://127.0.0.1:" + listener.getLocalPort();
  }

  /** Applies {@code rule} to the next message of one kind, and passes all others. */
  void once(Class<? extends Message> kind, Rule rule) {
    AtomicBoolean used = new AtomicBoolean();
    this.rule =
        (pipe, stream, message) ->
            stream == 0
                || !kind.isInstance(message)
                || used.getAndSet(true)
                || rule.passes(pipe, stream, message);
  }

  void cut() {
    pipes.forEach(Pipe::cut);
  }

  private void accept() {
    while (!listener.isClosed()) {
      Pipe pipe = null;
      try {
        pipe = new Pipe(listener.accept());
        pipe.start();
      } catch (IOException e) {
        if (pipe != null) {
          pipe.cut();
        }
      }
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    cut();
    threads.shutdownNow();
  }

  /** One client's socket and the socket to the server that goes with it. */
  final class Pipe {
    final Socket client;
    final Socket server = new Socket();

    /** Whether one side's closing is kept from the other. */
    volatile boolean halfOpen;

    Pipe(Socket client) {
      this.client = client;
    }

    private void start() throws IOException {
      pipes.add(this);
      client.setTcpNoDelay(true);
      server.setTcpNoDelay(true);
      server.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), targetPort));
      threads.execute(() -> pump(client, true));
      threads.execute(() -> pump(server, false));
    }

    private void pump(Socket source, boolean requests) {
      FrameReader frames = new FrameReader();
      frames.limit(Integer.MAX_VALUE);
      byte[] buffer = new byte[1 << 16];
      try {
        for (int length; (length = source.getInputStream().read(buffer)) >= 0; ) {
          frames.feed(ByteBuffer.wrap(buffer, 0, length));
          while (frames.next()) {
            Message message = requests ? frames.request() : frames.reply();
            if (rule.passes(this, frames.stream(), message)) {
              forward(frames.stream(), message);
            }
          }
        }
      } catch (Exception ignored) {
        // A cut socket, or the end of the test.
      }
      if (!halfOpen) {
        cut();
      }
    }

    void forward(int stream, Message message) throws IOException {
      if (stream != 0 || message instanceof Request.Goodbye) {
        log.add(message.getClass().getSimpleName());
      }
      WireWriter out = new WireWriter();
      out.frame(stream, message);
      (message instanceof Request ? server : client)
          .getOutputStream()
          .write(out.array(), 0, out.size());
    }

    void cut() {
      try {
        client.close();
        server.close();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
