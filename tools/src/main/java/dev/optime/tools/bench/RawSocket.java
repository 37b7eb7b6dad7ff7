package dev.optime.tools.bench;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.concurrent.TimeUnit;

/**
 * Frames on one socket. A write never blocks, since a server stops reading from a client that does
 * not read. One thread uses it at a time, but any may wake or close it.
 */
final class RawSocket implements AutoCloseable {
  private static final int READ_BYTES = 64 * 1024;
  private static final long HANDSHAKE_SECONDS = 10;
  private static final long MAX_WAIT_MILLIS = 1_000;

  private final SocketChannel channel;
  private final Selector selector;
  private final SelectionKey key;
  private final ByteBuffer incoming = ByteBuffer.allocateDirect(READ_BYTES);
  private final FrameReader frames = new FrameReader();
  private final WireWriter outgoing = new WireWriter();
  private int bytesWritten;

  RawSocket(Endpoint endpoint) throws IOException {
    channel = endpoint.dial();
    selector = Selector.open();
    key = channel.configureBlocking(false).register(selector, SelectionKey.OP_READ);
  }

  Reply.Welcome shakeHands(String database) throws IOException {
    send(
        Protocol.CONTROL_STREAM,
        new Request.Hello(Protocol.VERSION, Protocol.VERSION, 0, database, 0));
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(HANDSHAKE_SECONDS);
    while (!frames.next()) {
      if (System.nanoTime() - deadline > 0) {
        throw new IOException("HELLO had no answer within " + HANDSHAKE_SECONDS + " seconds");
      }
      exchange();
    }
    Reply reply = frames.reply();
    if (!(reply instanceof Reply.Welcome welcome)) {
      throw unexpected(reply);
    }
    frames.limit(welcome.maxFrameBytes());
    return welcome;
  }

  /** Queues a request for the next {@link #exchange}. */
  void send(int stream, Request request) {
    outgoing.frame(stream, request);
  }

  /** Writes what it can, waits for the socket or for {@link #wake}, and reads what has come. */
  void exchange() throws IOException {
    key.interestOps(SelectionKey.OP_READ | (flush() ? 0 : SelectionKey.OP_WRITE));
    if (selector.select(ready -> {}, MAX_WAIT_MILLIS) > 0) {
      if (channel.read(incoming.clear()) < 0) {
        throw new EOFException("the server closed the socket");
      }
      frames.feed(incoming.flip());
    }
  }

  /** Returns the frames that have come, which must all be taken before the next exchange. */
  FrameReader frames() {
    return frames;
  }

  void wake() {
    selector.wakeup();
  }

  /** Lets the server forget this socket's commits. */
  void sayGoodbye() throws IOException {
    send(Protocol.CONTROL_STREAM, new Request.Goodbye());
    boolean unused = flush();
  }

  @Override
  public void close() throws IOException {
    try (channel) {
      selector.close();
    }
  }

  static IOException unexpected(Reply reply) {
    return new IOException(
        reply instanceof Reply.Failure failure
            ? failure.code() + ": " + failure.message().replaceAll("\\p{Cc}", "?")
            : "the server sent a reply that nothing asked for: "
                + reply.getClass().getSimpleName());
  }

  /** Returns whether nothing is left to write. */
  private boolean flush() throws IOException {
    int left = outgoing.size() - bytesWritten;
    if (left > 0) {
      bytesWritten += channel.write(ByteBuffer.wrap(outgoing.array(), bytesWritten, left));
      if (bytesWritten < outgoing.size()) {
        return false;
      }
      outgoing.clear();
      bytesWritten = 0;
    }
    return true;
  }
}
