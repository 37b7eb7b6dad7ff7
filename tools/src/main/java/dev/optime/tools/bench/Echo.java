package dev.optime.tools.bench;

import dev.optime.tools.process.Child;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.Collections;

/**
 * A server that does nothing: it answers each frame at once, with a reply of the real one's size.
 * It runs in a process of its own, with a thread for each socket, until its standard input ends.
 */
public final class Echo {
  static final String READY = "listening on port ";

  private static final int BUFFER_BYTES = 64 << 10;
  private static final int LIMIT = 1 << 20;
  private static final byte[] BALANCE = Protocol.encodeLong(Accounts.OPENING_BALANCE);
  private static final Reply OK = new Reply.Ok();
  private static final Reply WELCOME =
      new Reply.Welcome(Protocol.VERSION, 0, 1, LIMIT, LIMIT, LIMIT, LIMIT, LIMIT, LIMIT);
  private static final Reply ROWS =
      new Reply.Rows(
          false,
          Collections.nCopies(Work.Scan.ROWS, new Reply.Row(Protocol.encodeLong(0), BALANCE)));

  private Echo() {}

  /** Listens on a free port of loopback, and prints it. */
  @SuppressWarnings("AddressSelection") // The name is a literal address.
  public static void main(String[] unused) throws IOException {
    try (ServerSocketChannel listener = ServerSocketChannel.open()) {
      listener.bind(new InetSocketAddress(Child.LOOPBACK, 0));
      inBackground(
          () -> {
            while (true) {
              SocketChannel socket = listener.accept();
              inBackground(() -> serve(socket));
            }
          });
      System.out.println(READY + listener.socket().getLocalPort());
      System.in.transferTo(OutputStream.nullOutputStream());
    }
  }

  private interface Task {
    void run() throws IOException;
  }

  private static void inBackground(Task task) {
    Thread thread =
        new Thread(
            () -> {
              try {
                task.run();
              } catch (IOException closed) {
                // Its socket has ended, and a client that still needs it will say so.
              }
            });
    thread.setDaemon(true);
    thread.start();
  }

  private static void serve(SocketChannel socket) throws IOException {
    ByteBuffer incoming = ByteBuffer.allocateDirect(BUFFER_BYTES);
    FrameReader frames = new FrameReader();
    WireWriter replies = new WireWriter();
    frames.limit(LIMIT);
    try (socket) {
      socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
      while (socket.read(incoming.clear()) >= 0) {
        frames.feed(incoming.flip());
        while (frames.next()) {
          Request request = frames.request();
          if (request.hasReply()) {
            replies.frame(frames.stream(), replyTo(request));
          }
        }
        if (replies.size() > 0) {
          socket.write(ByteBuffer.wrap(replies.array(), 0, replies.size()));
          replies.clear();
        }
      }
    }
  }

  private static Reply replyTo(Request request) {
    if (request instanceof Request.Read read) {
      return new Reply.Values(Collections.nCopies(read.keys().size(), BALANCE));
    }
    if (request instanceof Request.Scan) {
      return ROWS;
    }
    return request instanceof Request.Hello ? WELCOME : OK;
  }
}
