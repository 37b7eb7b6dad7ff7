package dev.optime.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import dev.optime.wire.WireWriter;
import java.io.EOFException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.StringJoiner;

/** Opens a socket to the first host that answers. It blocks, so it runs on a thread of its own. */
final class Dialer {
  /** A socket whose handshake is over. */
  record Dialed(Url.Host host, SocketChannel channel, Reply.Welcome welcome) {}

  private Dialer() {}

  /** Throws the refusal of a server if there was one, or else why each host was out of reach. */
  static Dialed dial(Url url, Timing timing) {
    StringJoiner reasons = new StringJoiner("; ", "cannot connect to ", "");
    ErrorCode code = ErrorCode.CONNECTION_LOST;
    for (Url.Host host : url.hosts()) {
      String reason;
      try {
        return dial(host, url, timing);
      } catch (UnknownHostException e) {
        reason = "unknown host";
      } catch (SocketTimeoutException e) {
        reason = "no answer within " + timing.dialMillis(url.hosts().size()) + " ms";
      } catch (IOException | UnsupportedAddressTypeException e) {
        reason = Failures.describe(e);
      } catch (WireException e) {
        code = ErrorCode.PROTOCOL;
        reason = "it does not speak the Optime protocol: " + e.getMessage();
      } catch (OptimeException e) {
        code = e.code();
        reason = e.getMessage();
      }
      reasons.add(host + " (" + reason + ")");
    }
    throw new OptimeException(code, reasons.toString());
  }

  private static Dialed dial(Url.Host host, Url url, Timing timing) throws IOException {
    long deadline = System.nanoTime() + MILLISECONDS.toNanos(timing.dialMillis(url.hosts().size()));
    IOException failure = new UnknownHostException(host.name());
    for (InetAddress address : InetAddress.getAllByName(host.name())) {
      SocketChannel channel = SocketChannel.open();
      try {
        Socket socket = channel.socket();
        socket.setTcpNoDelay(true);
        socket.connect(new InetSocketAddress(address, host.port()), millisUntil(deadline));
        // With nobody listening, a socket that is given the same port connects to itself.
        if (socket.getLocalSocketAddress().equals(socket.getRemoteSocketAddress())) {
          throw new ConnectException("Connection refused");
        }
        WireWriter hello = new WireWriter();
        hello.frame(
            Protocol.CONTROL_STREAM,
            new Request.Hello(
                Protocol.VERSION,
                Protocol.VERSION,
                0,
                url.database(),
                timing.serverPatienceMillis()));
        socket.getOutputStream().write(hello.array(), 0, hello.size());
        return new Dialed(host, channel, awaitWelcome(socket, deadline));
      } catch (IOException e) {
        Transport.closeQuietly(channel);
        failure = e;
      } catch (RuntimeException e) {
        Transport.closeQuietly(channel);
        throw e;
      }
    }
    throw failure;
  }

  private static Reply.Welcome awaitWelcome(Socket socket, long deadline) throws IOException {
    FrameReader frames = new FrameReader();
    byte[] buffer = new byte[Protocol.MAX_HANDSHAKE_FRAME_BYTES];
    while (!frames.next()) {
      socket.setSoTimeout(millisUntil(deadline));
      int length = socket.getInputStream().read(buffer);
      if (length < 0) {
        throw new EOFException("it closed the socket during the handshake");
      }
      frames.feed(ByteBuffer.wrap(buffer, 0, length));
    }
    Reply reply = frames.reply();
    if (reply instanceof Failure refusal) {
      throw Failures.exception(refusal);
    }
    if (reply instanceof Reply.Welcome welcome && welcome.version() == Protocol.VERSION) {
      return welcome;
    }
    throw new WireException("HELLO got no WELCOME of version " + Protocol.VERSION);
  }

  private static int millisUntil(long deadline) throws SocketTimeoutException {
    long nanos = deadline - System.nanoTime();
    if (nanos <= 0) {
      throw new SocketTimeoutException();
    }
    return (int) NANOSECONDS.toMillis(nanos) + 1;
  }
}
