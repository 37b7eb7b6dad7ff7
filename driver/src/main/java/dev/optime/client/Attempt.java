package dev.optime.client;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.WireException;
import dev.optime.wire.WireWriter;
import java.io.EOFException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.Queue;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * One HELLO to one host. It blocks on a thread of its own, without a timeout, until it has an
 * answer or is {@link #abandon}ed. Then it joins a queue, whose reader takes it over.
 */
final class Attempt extends Thread {
  final Url.Host host;
  final long deadline;

  /** A WELCOME, a redirect, or a failure that says why there was neither. */
  Reply answer = Failures.lost("unknown host");

  volatile @Nullable SocketChannel channel;
  @Nullable Tls tls;

  private final Dialer dialer;
  private final Queue<Attempt> ended;
  private volatile boolean abandoned;

  Attempt(Dialer dialer, Url.Host host, Queue<Attempt> ended) {
    super("optime-hello");
    this.dialer = dialer;
    this.host = host;
    this.ended = ended;
    this.deadline = System.nanoTime() + dialer.timing.dialNanos();
    setDaemon(true);
  }

  @Override
  public void run() {
    try {
      for (InetAddress address : InetAddress.getAllByName(host.name())) {
        answer = ask(new InetSocketAddress(address, host.port()));
        if (answer instanceof Reply.Welcome) {
          break;
        }
        closeChannel();
        if (!(answer instanceof Failure failure && failure.code() == ErrorCode.CONNECTION_LOST)) {
          break;
        }
      }
    } catch (UnknownHostException e) {
      IoThread.log(Level.DEBUG, "could not look up a host", e);
    } catch (RuntimeException | Error e) {
      closeChannel();
      answer = new Failure(ErrorCode.INTERNAL, e.toString());
    }
    ended.add(this);
  }

  private Reply ask(InetSocketAddress address) {
    TlsFiles files = dialer.url.tls();
    if (files == null && !dialer.url.password().isEmpty() && !dialer.isLoopback.test(address)) {
      return new Failure(
          ErrorCode.TLS, "a password is sent only over TLS or to a loopback address; add tls=true");
    }
    try {
      SocketChannel opened = connect(address);
      FrameReader frames = new FrameReader();
      if (files != null) {
        try {
          tls = new Tls(files.context(), host, opened);
          tls.shakeHands(frames);
          return greet(opened, frames); // TLS 1.3 refuses a client's certificate only now.
        } catch (SSLException e) {
          // A server that shuts down in mid-handshake has refused nothing.
          return Failures.describe(e).contains("close_notify")
              ? Failures.lost(Transport.CLOSED)
              : new Failure(ErrorCode.TLS, files.failed(e));
        }
      }
      return greet(opened, frames);
    } catch (IOException | UnsupportedAddressTypeException e) {
      return Failures.lost(Failures.describe(e));
    } catch (WireException e) {
      return new Failure(
          ErrorCode.PROTOCOL, "it does not speak the Optime protocol: " + e.getMessage());
    } catch (OptimeException e) {
      return new Failure(e.code(), Failures.describe(e));
    }
  }

  private SocketChannel connect(InetSocketAddress address) throws IOException {
    SocketChannel opened = SocketChannel.open();
    channel = opened;
    if (abandoned) {
      throw new ClosedChannelException();
    }
    opened.setOption(StandardSocketOptions.TCP_NODELAY, true);
    opened.connect(address);
    // With nobody listening, a socket that is given the same port connects to itself.
    if (opened.getLocalAddress().equals(opened.getRemoteAddress())) {
      throw new ConnectException("Connection refused");
    }
    return opened;
  }

  private Reply greet(SocketChannel opened, FrameReader frames) throws IOException {
    WireWriter out = new WireWriter();
    out.frame(Protocol.CONTROL_STREAM, dialer.hello());
    ByteBuffer hello = ByteBuffer.wrap(out.array(), 0, out.size());
    send(opened, tls == null ? hello : tls.seal(hello));
    ByteBuffer buffer = ByteBuffer.allocate(Protocol.MAX_HANDSHAKE_FRAME_BYTES);
    while (!frames.next()) {
      if (tls != null) {
        tls.read(frames);
      } else if (opened.read(buffer.clear()) >= 0) {
        frames.feed(buffer.flip());
      } else {
        throw new EOFException("it closed the socket during the handshake");
      }
    }
    Reply reply = frames.reply();
    if (reply instanceof Failure
        || reply instanceof Reply.Redirect
        || (reply instanceof Reply.Welcome welcome && welcome.version() == Protocol.VERSION)) {
      return reply;
    }
    throw new WireException("HELLO got no WELCOME of version " + Protocol.VERSION);
  }

  /** Leaves a failure to the next read: a server that has hung up may have said why first. */
  static void send(SocketChannel channel, ByteBuffer bytes) {
    try {
      channel.write(bytes);
    } catch (IOException e) {
      IoThread.log(Level.DEBUG, "could not write a handshake", e);
    }
  }

  /** Closes its socket, from any thread, which ends its wait. */
  void abandon() {
    abandoned = true;
    closeChannel();
  }

  private void closeChannel() {
    SocketChannel opened = channel;
    if (opened != null) {
      Transport.closeQuietly(opened);
    }
  }
}
