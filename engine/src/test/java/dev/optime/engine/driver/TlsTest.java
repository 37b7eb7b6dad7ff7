package dev.optime.engine.driver;

import static dev.optime.engine.Certificates.AUTHORITY;
import static dev.optime.engine.Certificates.CLIENT;
import static dev.optime.engine.Certificates.OTHER_AUTHORITY;
import static dev.optime.engine.Certificates.SERVER;
import static dev.optime.engine.Certificates.STRANGER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.engine.Certificates;
import dev.optime.engine.Certificates.Identity;
import dev.optime.engine.Server;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Asker;
import dev.optime.wire.Reply;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The driver's side of TLS, against a real server. */
class TlsTest extends DriverFixture {
  private static final String TRUSTING = "?tlsAuthority=" + AUTHORITY;

  private void serve(Identity identity, boolean wantsCertificates) throws Exception {
    int port = 0;
    if (server != null) {
      port = server.port();
      server.close();
    }
    server =
        Certificates.secure(Server.builder().memoryOnly().port(port), identity)
            .set("tlsClientCertificates", Boolean.toString(wantsCertificates))
            .set("passwordIterations", "1000")
            .start();
    if (proxy == null) {
      proxy = new Proxy(server.port());
    }
  }

  private String url() {
    return "optime://127.0.0.1:" + server.port();
  }

  private static String showing(Path certificate, Path key) {
    return TRUSTING + "&tlsCertificate=" + certificate + "&tlsKey=" + key;
  }

  private void assertRefused(String options, String cause) {
    assertThat(assertFails(ErrorCode.TLS, () -> connect(url() + options)))
        .hasMessageContaining(cause);
  }

  @Test
  void valuesOfEverySizeCrossInBothDirectionsAtOnce() throws Exception {
    serve(SERVER, false);
    Client client = connect(url() + TRUSTING);
    long seed = Long.getLong("seed", 1);
    System.out.println("TlsTest seed " + seed);
    Random random = new Random(seed);
    List<Future<?>> checks = new ArrayList<>();
    for (int i = 0; i < 46; i++) {
      String key = "k" + i;
      byte[] value = new byte[random.nextInt(2 << (i / 2))];
      random.nextBytes(value);
      AsyncConnection c = client.asyncConnection();
      checks.add(
          i % 2 == 0
              ? c.write(BLOBS, key, value)
                  .thenCompose(done -> c.read(BLOBS, key))
                  .thenAccept(read -> assertThat(read).isEqualTo(value))
              : threads.submit(
                  () -> {
                    client.connection().write(BLOBS, key, value);
                    assertThat(client.connection().read(BLOBS, key)).isEqualTo(value);
                  }));
    }
    for (Future<?> check : checks) {
      await(check);
    }
  }

  @Test
  void aServerThatCannotProveItselfIsRefused() throws Exception {
    serve(SERVER, false);
    assertRefused("?tls=true", "not trusted by the JVM");
    assertRefused("?tlsAuthority=" + OTHER_AUTHORITY, "not trusted by " + OTHER_AUTHORITY);
    serve(Certificates.MISNAMED, false);
    assertRefused(TRUSTING, "for another host name");
    assertThat(
            assertFails(
                ErrorCode.TLS, () -> connect("optime://localhost:" + server.port() + TRUSTING)))
        .hasMessageContaining("for another host name");
  }

  @Test
  void eachSideIsToldThatOnlyOneSpeaksTls() throws Exception {
    start();
    assertRefused(TRUSTING, "does not speak TLS");
    serve(SERVER, false);
    assertRefused("", "TLS");
  }

  @Test
  void aServerMayWantAClientCertificate() throws Exception {
    serve(SERVER, true);
    assertRefused(TRUSTING, "wants a client certificate");
    assertRefused(
        showing(STRANGER.certificate(), STRANGER.key()), "refused the client certificate");
    assertRefused(showing(CLIENT.certificate(), STRANGER.key()), "or its key");
    assertThat(balance(connect(url() + showing(CLIENT.certificate(), CLIENT.key())), "a")).isNull();
  }

  @Test
  void aBadFileIsNamed() throws Exception {
    serve(SERVER, false);
    Path empty = Files.createFile(folder.resolve("empty.pem"));
    assertRefused("?tlsAuthority=" + folder.resolve("missing.pem"), "missing.pem");
    assertRefused("?tlsAuthority=" + empty, "empty.pem must hold PEM certificates");
    assertRefused(showing(CLIENT.key(), CLIENT.key()), "cannot use tlsCertificate");
    assertRefused(showing(CLIENT.certificate(), CLIENT.certificate()), "PKCS#8");
  }

  @Test
  void runDoesNotRetryAnUntrustedServerAndARenewedFileIsPickedUp() throws Exception {
    serve(SERVER, false);
    Path authority = Files.copy(AUTHORITY, folder.resolve("authority.pem"));
    Client client = connect(url() + "?timeoutMillis=3600000&tlsAuthority=" + authority);
    serve(STRANGER, false);
    assertFutureFails(ErrorCode.TLS, runIncrement(client, false));
    Files.copy(OTHER_AUTHORITY, authority, REPLACE_EXISTING);
    // A handshake that began before the copy may still fail.
    eventually(() -> catchThrowable(() -> balance(client, "a")) == null);
  }

  @Test
  void anAwkwardPasswordLogsIn() throws Exception {
    serve(SERVER, false);
    String password = "a+b%c@d#e&f=g:h/i jé";
    ((Asker) connect(url() + TRUSTING).admin())
        .ask(
            new AdminRequest.Command(List.of("user", "create", "ann", password)),
            Reply.Report.class);
    String login = "optime://ann:" + URLEncoder.encode(password, UTF_8).replace("+", "%20");
    String rest = "@localhost:" + server.port() + TRUSTING;
    assertThat(balance(connect(login + rest), "a")).isNull();
    OptimeException refusal =
        assertFails(ErrorCode.LOGIN_FAILED, () -> connect(login + "x" + rest));
    assertThat(refusal).hasMessageNotContaining("a+b").hasMessageNotContaining("a%2Bb");
  }

  /** Nothing; close_notify; user_canceled and then close_notify. */
  @ParameterizedTest
  @ValueSource(strings = {"", "15030300020100", "1503030002015a15030300020100"})
  void aServerThatLeavesInMidHandshakeIsAnOutage(String lastWords) throws Exception {
    try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Future<?> connecting =
          threads.submit(() -> connect("optime://127.0.0.1:" + listener.getLocalPort() + TRUSTING));
      try (Socket socket = listener.accept()) {
        socket.getOutputStream().write(HexFormat.of().parseHex(lastWords));
        socket.shutdownOutput();
        assertFutureFails(ErrorCode.CONNECTION_LOST, connecting);
      }
    }
  }

  /** TLS 1.3 changes its keys on a long-lived socket. Here that happens before every reply. */
  @ParameterizedTest
  @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
  void aRelayMayEndTlsInTheServersPlace(String version) throws Exception {
    start();
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try (ServerSocket listener =
            context().getServerSocketFactory().createServerSocket(0, 1, loopback);
        Socket back = new Socket(loopback, server.port())) {
      Future<Client> connecting =
          threads.submit(() -> connect("optime://127.0.0.1:" + listener.getLocalPort() + TRUSTING));
      try (SSLSocket front = (SSLSocket) listener.accept()) {
        front.setEnabledProtocols(new String[] {version});
        front.setTcpNoDelay(true);
        Future<?> up =
            threads.submit(() -> front.getInputStream().transferTo(back.getOutputStream()));
        Future<?> down =
            threads.submit(
                () -> {
                  byte[] buffer = new byte[8192];
                  for (int length; (length = back.getInputStream().read(buffer)) >= 0; ) {
                    if (version.equals("TLSv1.3")) {
                      front.startHandshake();
                    }
                    front.getOutputStream().write(buffer, 0, length);
                  }
                  return null;
                });
        Client client = await(connecting);
        for (int i = 1; i <= 10; i++) {
          assertThat(await(runIncrement(client, i % 2 == 0))).isEqualTo(i);
        }
        assertThat(List.of(up, down)).noneMatch(Future::isDone);
      }
    }
  }

  private static SSLContext context() throws Exception {
    byte[] key =
        Base64.getMimeDecoder().decode(Files.readString(SERVER.key()).split("-----", -1)[2]);
    char[] noPassword = {};
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    try (InputStream pem = Files.newInputStream(SERVER.certificate())) {
      store.setKeyEntry(
          "server",
          KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(key)),
          noPassword,
          new Certificate[] {CertificateFactory.getInstance("X.509").generateCertificate(pem)});
    }
    KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(store, noPassword);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), null, null);
    return context;
  }
}
