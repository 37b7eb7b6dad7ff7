package dev.optime.tools.cluster;

import static dev.optime.tools.cluster.Rig.PROBES;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * One socket to one member, which notes what that member acknowledges. The driver would not do, as
 * it goes on to another member. One thread uses it.
 */
final class Petitioner implements AutoCloseable {
  private static final int TABLE = 0;

  private record Petition(String what, Class<? extends Reply> acknowledgement) {}

  private final Socket socket;
  private final FrameReader input = new FrameReader();
  private final byte[] chunk = new byte[1024];
  private final Map<Integer, Petition> byStream = new HashMap<>();
  private final List<String> acknowledged = new ArrayList<>();

  Petitioner(int port) throws IOException {
    socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout((int) Rig.PATIENCE.toMillis());
    socket.setTcpNoDelay(true);
  }

  /** Returns whether the member serves. */
  boolean greet() throws IOException {
    send(
        Protocol.CONTROL_STREAM,
        new Request.Hello(Protocol.VERSION, Protocol.VERSION, 0, Protocol.DEFAULT_DATABASE, 0),
        new Request.Bind(TABLE, PROBES.name(), Protocol.LONG_CODEC, Protocol.LONG_CODEC));
    return awaitControl() instanceof Reply.Welcome;
  }

  /** Asks for the two kinds of answer that need nothing logged. */
  void read(long key, String when) throws IOException {
    Request read = new Request.Read(TABLE, false, List.of(Protocol.encodeLong(key)));
    petition(
        "a snapshot's read " + when, Reply.Values.class, new Request.Begin(true, false, 0), read);
    petition(
        "a commit of a read " + when,
        Reply.Ok.class,
        new Request.Begin(false, false, 0),
        read,
        new Request.Commit(0));
  }

  void write(long key, String when) throws IOException {
    Request write = new Request.Write(TABLE, Protocol.encodeLong(key), Protocol.encodeLong(0));
    petition(
        "a commit of a write " + when,
        Reply.Ok.class,
        new Request.Begin(false, false, 0),
        write,
        new Request.Commit(0));
  }

  /** Returns once the member has read all that was sent, or has hung up. */
  void awaitReceipt() throws IOException {
    send(Protocol.CONTROL_STREAM, new Request.Ping());
    awaitControl();
  }

  /** Returns what it has heard acknowledged. */
  List<String> acknowledged() {
    return List.copyOf(acknowledged);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  private void petition(String what, Class<? extends Reply> acknowledgement, Request... requests)
      throws IOException {
    int stream = byStream.size() + 1;
    byStream.put(stream, new Petition(what, acknowledgement));
    send(stream, requests);
  }

  private void send(int stream, Request... requests) throws IOException {
    WireWriter output = new WireWriter();
    for (Request request : requests) {
      output.frame(stream, request);
    }
    try {
      socket.getOutputStream().write(output.array(), 0, output.size());
    } catch (SocketException hungUp) {
      // Then it acknowledges nothing more.
    }
  }

  /** Returns the next reply on the control stream, or null if the member has hung up. */
  private Reply awaitControl() throws IOException {
    while (awaitFrame()) {
      Petition petition = byStream.get(input.stream());
      Reply reply = input.reply();
      if (petition == null) {
        return reply;
      }
      if (petition.acknowledgement().isInstance(reply)) {
        acknowledged.add(petition.what());
      }
    }
    return null;
  }

  private boolean awaitFrame() throws IOException {
    try {
      while (!input.next()) {
        int length = socket.getInputStream().read(chunk);
        if (length < 0) {
          return false;
        }
        input.feed(ByteBuffer.wrap(chunk, 0, length));
      }
      return true;
    } catch (SocketException reset) {
      return false;
    }
  }
}
