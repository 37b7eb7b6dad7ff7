package dev.optime.tools.conformance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.client.UrlText;
import dev.optime.engine.Server;
import java.net.InetSocketAddress;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/** A server with one user, and TLS under a certificate for localhost that it has signed itself. */
public final class SecureServer implements AutoCloseable {
  private static final String PASSWORD = "tülip+&@";
  private static final String KEYTOOL =
      "-genkeypair -keyalg EC -alias server -dname CN=server -ext san=dns:localhost"
          + " -storepass unused -keystore keys";

  private final Path certificate;
  private final Server server;

  public SecureServer(Path folder) throws Exception {
    Files.createDirectories(folder);
    List<String> command = new ArrayList<>(List.of(KEYTOOL.split(" ", -1)));
    command.add(0, Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    assertThat(new ProcessBuilder(command).directory(folder.toFile()).start().waitFor()).isZero();
    char[] unused = "unused".toCharArray();
    KeyStore keys = KeyStore.getInstance(folder.resolve("keys").toFile(), unused);
    certificate = pem(folder, "CERTIFICATE", keys.getCertificate("server").getEncoded());
    Path key = pem(folder, "PRIVATE KEY", keys.getKey("server", unused).getEncoded());
    Path password = Files.writeString(folder.resolve("password"), PASSWORD);
    server =
        Server.builder()
            .memoryOnly()
            .port(0)
            .set("maxValueBytes", "300000")
            .set("tlsCertificate", certificate.toString())
            .set("tlsKey", key.toString())
            .set("adminPasswordFile", password.toString())
            .set("passwordIterations", "100")
            .start();
  }

  public String url() {
    return "optime://admin:%s@localhost:%d?tlsAuthority=%s"
        .formatted(encode(PASSWORD), server.port(), encode(certificate.toString()));
  }

  Endpoint endpoint() {
    InetSocketAddress address = new InetSocketAddress("localhost", server.port());
    return new Endpoint(address, UrlText.parse(url()).tlsContext(), "admin", PASSWORD);
  }

  @Override
  public void close() {
    server.close();
  }

  private static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }

  private static Path pem(Path folder, String label, byte[] bytes) throws Exception {
    return Files.writeString(
        folder.resolve(label),
        "-----BEGIN %s-----\n%s\n-----END %s-----\n"
            .formatted(label, Base64.getMimeEncoder().encodeToString(bytes), label));
  }
}
