package dev.optime.engine.net;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.OptionalSslHandler;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The server's side of TLS. Immutable. */
public final class Tls {
  private static final Reply PLAIN =
      new Reply.Failure(ErrorCode.TLS, "this server takes only TLS, and the client did not use it");

  private final SslContext context;

  /** For links to other members, if this is one. */
  private final @Nullable SslContext members;

  private Tls(SslContext context, @Nullable SslContext members) {
    this.members = members;
    this.context = context;
  }

  /**
   * Reads and checks the PEM files.
   *
   * @param clientCertificates whether each client must show one that {@code authority} signed
   * @param memberAuthority what signs the certificates of the other members, if there are any
   * @throws IOException with a message for the operator, which quotes nothing from the key
   */
  public static Tls read(
      Path certificate,
      Path key,
      @Nullable Path authority,
      boolean clientCertificates,
      @Nullable Path memberAuthority)
      throws IOException {
    List<X509Certificate> chain = new PemFile("tlsCertificate", certificate).currentChain();
    PrivateKey secret = new PemFile("tlsKey", key).keyOf(chain.get(0));
    List<X509Certificate> ofMembers =
        memberAuthority == null
            ? List.of()
            : new PemFile("tlsMemberAuthority", memberAuthority).certificates();
    SslContextBuilder builder =
        SslContextBuilder.forServer(secret, chain)
            .sslProvider(SslProvider.JDK)
            .protocols("TLSv1.3", "TLSv1.2")
            .clientAuth(clientCertificates ? ClientAuth.REQUIRE : ClientAuth.NONE);
    if (authority != null) {
      builder.trustManager(
          Stream.concat(
                  new PemFile("tlsAuthority", authority).certificates().stream(),
                  ofMembers.stream())
              .toList());
    } else if (clientCertificates) {
      // The JDK's own authorities would vouch for anybody who owns a domain.
      throw new IOException("tlsClientCertificates needs tlsAuthority");
    }
    SslContext members =
        ofMembers.isEmpty()
            ? null
            : SslContextBuilder.forClient()
                .sslProvider(SslProvider.JDK)
                .endpointIdentificationAlgorithm("HTTPS")
                .keyManager(secret, chain)
                .trustManager(ofMembers)
                .build();
    return new Tls(builder.build(), members);
  }

  /** Returns the first handler of a link to the member whose certificate must name {@code host}. */
  ChannelHandler memberHandler(SocketChannel channel, String host, int port) {
    return requireNonNull(members).newHandler(channel.alloc(), host, port);
  }

  /** Returns the first handler of a socket. No plain byte gets past it. */
  ChannelHandler handler(SocketChannel channel) {
    return new OptionalSslHandler(context) {
      @Override
      protected ChannelHandler newNonSslHandler(ChannelHandlerContext unused) {
        return new Refuser(channel, () -> PLAIN);
      }
    };
  }

  static boolean protects(SocketChannel channel) {
    return channel.pipeline().get(SslHandler.class) != null;
  }

  /** Tells the client that nothing follows what has been sent, with TLS or without. */
  @SuppressWarnings("FutureReturnValueIgnored") // The socket is closed soon in any case.
  static void endOutput(SocketChannel channel) {
    SslHandler tls = channel.pipeline().get(SslHandler.class);
    if (tls == null) {
      channel.shutdownOutput();
    } else {
      tls.closeOutbound().addListener(sent -> channel.shutdownOutput());
    }
  }
}
