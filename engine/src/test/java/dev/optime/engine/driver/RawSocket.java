package dev.optime.engine.driver;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;

/** A client with no driver in between. */
final class RawSocket implements AutoCloseable {
  private final Socket socket;
  private final FrameReader frames = new FrameReader();
  private final byte[] buffer = new byte[1 << 16];

  RawSocket(int port) throws IOException {
    socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(DriverFixture.PATIENCE_SECONDS * 1000);
    frames.limit(Integer.MAX_VALUE);
  }

  void send(int stream, Request request) throws IOException {
    WireWriter out = new WireWriter();
    out.frame(stream, request);
    socket.getOutputStream().write(out.array(), 0, out.size());
  }

  Reply receive() throws IOException {
    while (!frames.next()) {
      int length = socket.getInputStream().read(buffer);
      if (length < 0) {
        throw new EOFException();
      }
      frames.feed(ByteBuffer.wrap(buffer, 0, length));
    }
    return frames.reply();
  }

  /** Returns the stream of the latest reply. */
  int stream() {
    return frames.stream();
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
