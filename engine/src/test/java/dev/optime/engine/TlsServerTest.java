package dev.optime.engine;

import static dev.optime.engine.Certificates.CLIENT;
import static dev.optime.engine.Certificates.EXPIRED;
import static dev.optime.engine.Certificates.SERVER;
import static dev.optime.engine.Certificates.STRANGER;
import static dev.optime.engine.Logins.code;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.ErrorCode;
import dev.optime.engine.Certificates.Identity;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The server's side of TLS, against the JDK's sockets rather than the driver. */
class TlsServerTest {
  private static final Request HELLO = new Request.Hello(1, 1, 0, "main", 0);
  private static final String NEWEST = "TLSv1.3";

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"TLSv1.2", NEWEST})
  void largeValuesAndTheLastErrorArrive(String protocol) throws IOException {
    byte[] key = {1};
    byte[] value = new byte[2 << 20];
    new Random(1).nextBytes(value);
    try (Server server = secure(SERVER).start();
        RawClient client = connect(server, protocol, null)) {
      assertThat(client.ask(0, HELLO)).isInstanceOf(Reply.Welcome.class);
      client.send(0, new Request.Bind(0, "t", "bytes", "bytes"));
      Request read = new Request.Read(0, false, List.of(key));
      client.send(1, new Request.Begin(false, 0), new Request.Write(0, key, value));
      client.send(1, read, read, read);

      for (int i = 0; i < 3; i++) {
        assertThat(((Reply.Values) client.receive()).values().get(0)).isEqualTo(value);
      }
      assertThat(code(client.ask(0, HELLO))).isEqualTo(ErrorCode.PROTOCOL);
      assertThat(client.receive()).isNull();
    }
  }

  @Test
  void aPlainClientIsToldPlainly() throws IOException {
    try (Server server = secure(SERVER).start();
        RawClient client = new RawClient(server)) {
      Reply.Failure refusal = (Reply.Failure) client.ask(0, HELLO);

      assertThat(refusal.code()).isEqualTo(ErrorCode.TLS);
      assertThat(refusal.message()).contains("only TLS");
      assertThat(client.receive()).isNull();
    }
  }

  @Test
  void clientCertificatesMustBeTheAuthoritysAndCurrent() throws IOException {
    try (Server server = secure(SERVER).set("tlsClientCertificates", "true").start()) {
      assertThat(welcomes(server, null)).isFalse();
      assertThat(welcomes(server, STRANGER)).isFalse();
      assertThat(welcomes(server, EXPIRED)).isFalse();
      assertThat(welcomes(server, CLIENT)).isTrue();
    }
  }

  @Test
  void aSocketPastTheLimitIsToldOverTls() throws IOException {
    try (Server server = secure(SERVER).set("maxSockets", "1").start();
        RawClient first = connect(server, NEWEST, null)) {
      assertThat(code(first.ask(0, HELLO))).isNull();
      try (RawClient second = connect(server, NEWEST, null)) {
        assertThat(code(second.ask(0, HELLO))).isEqualTo(ErrorCode.TOO_MANY_SOCKETS);
      }
    }
  }

  @Test
  void badFilesAreNamed() throws IOException {
    String key = Files.readString(SERVER.key());
    String certificate = Files.readString(SERVER.certificate());

    assertUnfit("tlsCertificate", folder.resolve("absent"), "does not exist");
    assertUnfit("tlsCertificate", folder, "cannot be read");
    assertUnfit("tlsCertificate", SERVER.key(), "has no PEM certificate");
    assertUnfit("tlsCertificate", file(certificate.replace("\nMI", "\nAA")), "damaged certificate");
    assertUnfit("tlsCertificate", EXPIRED.certificate(), "is valid only from");
    assertUnfit("tlsKey", SERVER.certificate(), "no unencrypted PKCS #8 key");
    assertUnfit("tlsKey", file(key.replace("PRIVATE", "EC PRIVATE")), "openssl pkcs8");
    assertUnfit("tlsKey", file(key.replaceFirst("\n..", "\nAA")), "is not the key");
    assertUnfit("tlsKey", CLIENT.key(), "is not the key");
    assertUnfit("tlsAuthority", file(""), "has no PEM certificate");
  }

  @Test
  void halfOfTheSettingsDoNotMeanPlain() {
    for (String setting : List.of("tlsCertificate", "tlsKey", "tlsAuthority")) {
      assertThatThrownBy(() -> plain().set(setting, SERVER.key().toString()).start())
          .hasMessage("TLS needs both tlsCertificate and tlsKey");
    }
    Server.Builder builder = plain().set("tlsClientCertificates", "true");
    assertThatThrownBy(builder::start).hasMessage("TLS needs both tlsCertificate and tlsKey");
    builder.set("tlsCertificate", SERVER.certificate().toString());
    builder.set("tlsKey", SERVER.key().toString());
    assertThatThrownBy(builder::start).hasMessage("tlsClientCertificates needs tlsAuthority");
  }

  private Path file(String content) throws IOException {
    return Files.writeString(folder.resolve("file.pem"), content);
  }

  private static void assertUnfit(String setting, Path file, String problem) {
    assertThatThrownBy(() -> secure(SERVER).set(setting, file.toString()).start())
        .isInstanceOf(StartException.class)
        .hasMessageStartingWith(setting + " " + file)
        .hasMessageContaining(problem);
  }

  private static boolean welcomes(Server server, Identity identity) throws IOException {
    RawClient client = connect(server, NEWEST, identity);
    try (client) {
      return client.ask(0, HELLO) instanceof Reply.Welcome;
    } catch (IOException refused) {
      return false; // An alert, or a reset that overtook it.
    }
  }

  private static Server.Builder plain() {
    return Server.builder().memoryOnly().port(0);
  }

  private static Server.Builder secure(Identity identity) {
    return Certificates.secure(plain(), identity);
  }

  private static RawClient connect(Server server, String protocol, Identity identity)
      throws IOException {
    SslContextBuilder builder =
        SslContextBuilder.forClient()
            .sslProvider(SslProvider.JDK)
            .trustManager(Certificates.AUTHORITY.toFile());
    if (identity != null) {
      builder.keyManager(identity.certificate().toFile(), identity.key().toFile());
    }
    SSLSocket socket =
        (SSLSocket)
            ((JdkSslContext) builder.build())
                .context()
                .getSocketFactory()
                .createSocket(InetAddress.getLoopbackAddress(), server.port());
    socket.setEnabledProtocols(new String[] {protocol});
    return new RawClient(socket);
  }
}
