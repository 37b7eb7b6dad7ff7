package dev.optime.engine;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;

/** Speaks frames to a server, with none of the driver's manners. */
final class RawClient implements AutoCloseable {
  private final Socket socket;
  private final FrameReader input = new FrameReader();
  Reply.Welcome welcome;

  RawClient(Server server) throws IOException {
    this(new Socket(InetAddress.getLoopbackAddress(), server.port()));
  }

  RawClient(Socket socket) throws IOException {
    this.socket = socket;
    socket.setSoTimeout(30_000);
    socket.setTcpNoDelay(true);
    input.limit(Integer.MAX_VALUE);
  }

  /** Shakes hands, and binds handle 0 to a table of bytes and handle 1 to one of longs. */
  static RawClient open(Server server) throws IOException {
    RawClient client = openUnlessRedirected(server);
    if (client == null) {
      throw new AssertionError("the server does not lead");
    }
    return client;
  }

  /** Does as {@link #open}, but returns null if a member sends the client elsewhere. */
  static RawClient openUnlessRedirected(Server server) throws IOException {
    RawClient client = new RawClient(server);
    Reply reply = client.ask(0, new Request.Hello(1, 1, 0, Protocol.DEFAULT_DATABASE, 0));
    if (reply instanceof Reply.Redirect) {
      client.close();
      return null;
    }
    client.welcome = (Reply.Welcome) reply;
    client.send(
        0, new Request.Bind(0, "t", "bytes", "bytes"), new Request.Bind(1, "n", "bytes", "long"));
    return client;
  }

  void send(int stream, Request... requests) throws IOException {
    WireWriter frames = new WireWriter();
    for (Request request : requests) {
      frames.frame(stream, request);
    }
    socket.getOutputStream().write(frames.array(), 0, frames.size());
  }

  void sendBytes(byte... bytes) throws IOException {
    socket.getOutputStream().write(bytes);
  }

  Reply ask(int stream, Request... requests) throws IOException {
    send(stream, requests);
    return receive();
  }

  /** Returns the next reply, or null if the server has closed the socket. */
  Reply receive() throws IOException {
    while (!input.next()) {
      byte[] chunk = new byte[65_536];
      int length = socket.getInputStream().read(chunk);
      if (length < 0) {
        return null;
      }
      input.feed(ByteBuffer.wrap(chunk, 0, length));
    }
    return input.reply();
  }

  int lastStream() {
    return input.stream();
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
