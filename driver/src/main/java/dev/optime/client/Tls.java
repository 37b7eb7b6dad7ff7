package dev.optime.client;

import dev.optime.wire.FrameReader;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;

/**
 * One socket's encryption. After the handshake its reader owns {@code received} and {@code opened},
 * and its writer {@code unsealed} and {@code sealed}.
 *
 * <p>Each read decrypts every whole record that has come. So nothing is ever held here that a
 * selector would fail to report, and the socket is polled exactly as a plain one is.
 */
final class Tls {
  static final String NOT_SPOKEN = "it does not speak TLS";

  private static final int RECORD_BYTES = 16 << 10;
  private static final int RECORDS_AT_ONCE = 4;

  /** The second byte of every record, in all versions of TLS. In a frame it is the opcode. */
  private static final int MAJOR_VERSION = 3;

  private final SocketChannel channel;
  private final SSLEngine engine;
  private final ByteBuffer received;
  private final ByteBuffer opened;
  private final ByteBuffer unsealed = ByteBuffer.allocate(RECORDS_AT_ONCE * RECORD_BYTES);
  private final ByteBuffer sealed;
  private boolean spoken;

  Tls(SSLContext context, Url.Host host, SocketChannel channel) {
    this.channel = channel;
    engine = context.createSSLEngine(host.name(), host.port());
    engine.setUseClientMode(true);
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    engine.setSSLParameters(parameters);
    int packetBytes = engine.getSession().getPacketBufferSize();
    received = ByteBuffer.allocate(RECORDS_AT_ONCE * packetBytes);
    opened = ByteBuffer.allocate(received.capacity());
    // The engine cuts records a little short of their limit, and may add some of its own.
    sealed = ByteBuffer.allocate((RECORDS_AT_ONCE + 2) * packetBytes);
  }

  /** Shakes hands while the channel still blocks. Data that comes early goes to {@code frames}. */
  void shakeHands(FrameReader frames) throws IOException {
    engine.beginHandshake();
    while (engine.getHandshakeStatus() != HandshakeStatus.NOT_HANDSHAKING) {
      if (engine.getHandshakeStatus() == HandshakeStatus.NEED_WRAP) {
        Attempt.send(channel, seal(ByteBuffer.allocate(0)));
      } else if (!open(frames)) {
        receive();
      }
    }
    openAll(frames);
  }

  /** Encrypts as much of the outbox as one write can take. */
  ByteBuffer seal(Outbox outbox) throws IOException {
    outbox.drainTo(unsealed.clear());
    return seal(unsealed.flip());
  }

  /** Encrypts all of {@code plain}, into a buffer that the next call reuses. */
  ByteBuffer seal(ByteBuffer plain) throws IOException {
    sealed.clear();
    do {
      SSLEngineResult result = engine.wrap(plain, sealed);
      runTasks();
      if (result.getStatus() == Status.CLOSED) {
        throw new EOFException(Transport.CLOSED);
      }
      if (result.getStatus() != Status.OK
          || (result.bytesProduced() == 0 && plain.hasRemaining())) {
        throw new SSLException("TLS takes no more data: " + result.getStatus());
      }
    } while (plain.hasRemaining());
    return sealed.flip();
  }

  /** Reads from the socket once, and gives {@code frames} all that can be decrypted. */
  void read(FrameReader frames) throws IOException {
    if (engine.isInboundDone()) {
      throw new EOFException(Transport.CLOSED);
    }
    receive();
    openAll(frames);
  }

  private void receive() throws IOException {
    if (channel.read(received) < 0) {
      throw new EOFException(Transport.CLOSED);
    }
    if (!spoken && received.position() > 1) {
      if (received.get(1) != MAJOR_VERSION) {
        throw new SSLException(NOT_SPOKEN);
      }
      spoken = true;
    }
  }

  private void openAll(FrameReader frames) throws SSLException {
    boolean more = true;
    while (more && received.position() > 0) {
      more = open(frames);
    }
  }

  /** Decrypts the next record. Returns false if it has not fully come. */
  private boolean open(FrameReader frames) throws SSLException {
    SSLEngineResult result = engine.unwrap(received.flip(), opened.clear());
    received.compact();
    runTasks();
    frames.feed(opened.flip());
    if (result.getStatus() == Status.BUFFER_OVERFLOW) {
      throw new SSLException("a TLS record is too long");
    }
    return result.bytesConsumed() > 0;
  }

  private void runTasks() {
    for (Runnable task; (task = engine.getDelegatedTask()) != null; ) {
      task.run();
    }
  }
}
