package dev.optime.tools.conformance;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;

/** The encryption of one {@link Link}, which owns it. It never waits. */
final class Tls {
  private static final int RECORDS_AT_ONCE = 4;

  private final SSLEngine engine;
  private final Consumer<ByteBuffer> output;
  private final int recordBytes;
  private final ByteBuffer received;

  /** Starts the handshake. All that is to be sent goes to {@code output}. */
  Tls(SSLContext context, InetSocketAddress address, Consumer<ByteBuffer> output)
      throws SSLException {
    this.output = output;
    engine = context.createSSLEngine(address.getHostString(), address.getPort());
    engine.setUseClientMode(true);
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    engine.setSSLParameters(parameters);
    recordBytes = engine.getSession().getPacketBufferSize();
    received = ByteBuffer.allocate(RECORDS_AT_ONCE * recordBytes);
    engine.beginHandshake();
    answer();
  }

  boolean shakingHands() {
    return engine.getHandshakeStatus() != HandshakeStatus.NOT_HANDSHAKING;
  }

  void send(ByteBuffer plain) throws SSLException {
    do {
      ByteBuffer record = ByteBuffer.allocate(recordBytes);
      SSLEngineResult result = engine.wrap(plain, record);
      if (result.getStatus() != Status.OK) {
        throw new SSLException("TLS takes no more: " + result.getStatus());
      }
      output.accept(record.flip());
    } while (plain.hasRemaining());
  }

  /** Reads once, and decrypts every whole record. Returns false if no more will come. */
  boolean receive(ReadableByteChannel channel, Consumer<ByteBuffer> input) throws IOException {
    int count = channel.read(received);
    received.flip();
    ByteBuffer plain = ByteBuffer.allocate(recordBytes);
    while (engine.unwrap(received, plain.clear()).getStatus() == Status.OK) {
      input.accept(plain.flip());
      answer();
    }
    received.compact();
    return count >= 0 && !engine.isInboundDone();
  }

  /** Does what the handshake needs before it next has to hear from the server. */
  private void answer() throws SSLException {
    while (true) {
      switch (engine.getHandshakeStatus()) {
        case NEED_TASK -> engine.getDelegatedTask().run();
        case NEED_WRAP -> send(ByteBuffer.allocate(0));
        default -> {
          return;
        }
      }
    }
  }
}
