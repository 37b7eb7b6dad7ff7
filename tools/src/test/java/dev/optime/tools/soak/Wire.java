package dev.optime.tools.soak;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;

/** A socket that speaks frames, and costs no thread. One thread uses it. */
final class Wire implements AutoCloseable {
  private static final int PATIENCE_MILLIS = 120_000;

  private final Socket socket;
  private final FrameReader input = new FrameReader();
  private final WireWriter output = new WireWriter();
  private final byte[] chunk = new byte[1024];

  Wire(int port) throws IOException {
    socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout(PATIENCE_MILLIS);
    socket.setTcpNoDelay(true);
    input.limit(Integer.MAX_VALUE);
  }

  /** Shakes hands, and binds handle 0 to a table with keys of the codec long. */
  static Wire open(int port, String table, String valueCodec) throws IOException {
    Wire wire = new Wire(port);
    wire.greet(Protocol.DEFAULT_DATABASE, table, valueCodec);
    wire.expect(Reply.Welcome.class);
    return wire;
  }

  void greet(String database, String table, String valueCodec) throws IOException {
    add(0, new Request.Hello(Protocol.VERSION, Protocol.VERSION, 0, database, 0));
    add(0, new Request.Bind(0, table, Protocol.LONG_CODEC, valueCodec));
    flush();
  }

  void add(int stream, Request... requests) {
    for (Request request : requests) {
      output.frame(stream, request);
    }
  }

  void flush() throws IOException {
    socket.getOutputStream().write(output.array(), 0, output.size());
    output.clear();
  }

  void send(byte[] bytes) throws IOException {
    socket.getOutputStream().write(bytes);
  }

  /** Reads the next reply, which must be of this kind. */
  void expect(Class<? extends Reply> kind) throws IOException {
    while (!input.next()) {
      int length = socket.getInputStream().read(chunk);
      if (length < 0) {
        throw new EOFException("the server closed the socket");
      }
      input.feed(ByteBuffer.wrap(chunk, 0, length));
    }
    Reply reply = input.reply();
    if (!kind.isInstance(reply)) {
      throw new AssertionError("expected " + kind.getSimpleName() + ", not " + reply);
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
