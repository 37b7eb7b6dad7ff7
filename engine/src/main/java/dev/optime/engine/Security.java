package dev.optime.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.engine.access.PasswordHash;
import dev.optime.engine.net.Admission;
import dev.optime.engine.net.Tls;
import dev.optime.engine.session.Engine;
import dev.optime.engine.settings.Setting;
import dev.optime.engine.settings.Settings;
import dev.optime.engine.settings.Text;
import dev.optime.wire.Reply.Failure;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Turns the settings about TLS and logins into what the network and each engine need. */
final class Security {
  private final Settings settings;
  private final InetSocketAddress address;
  private final @Nullable Tls tls;
  private final @Nullable String adminPassword;

  private Security(Settings settings, InetSocketAddress address) throws IOException {
    this.settings = settings;
    this.address = address;
    this.tls = readTls(settings);
    Path file = path(settings, Text.ADMIN_PASSWORD_FILE);
    this.adminPassword = file == null ? null : readPassword(file);
  }

  /** Checks the settings for a server on {@code address}, before anything is opened or bound. */
  static Security open(Settings settings, InetSocketAddress address) throws IOException {
    Security security = new Security(settings, address);
    if (settings.flag(Text.RESET_ADMIN) && security.adminPassword == null) {
      throw new IOException("resetAdmin needs adminPasswordFile");
    }
    if (security.tls == null) {
      security.requireLoopback("TLS", "tlsCertificate and tlsKey");
    }
    return security;
  }

  Admission admission() {
    return new Admission(settings.intValue(Setting.MAX_SOCKETS), tls);
  }

  /** Readies a new engine before it is served, or throws if it must not be. */
  void adopt(Engine engine) throws IOException {
    engine.doorman().iterations(settings.intValue(Setting.PASSWORD_ITERATIONS));
    boolean reset = settings.flag(Text.RESET_ADMIN);
    if (adminPassword != null && (reset || engine.users().isEmpty())) {
      engine.users().resetAdmin(engine.doorman().hash(adminPassword));
    }
    if (reset) {
      LoggerFactory.getLogger(Server.class)
          .warn("The user admin has been reset, as it will be again until resetAdmin is unset");
    }
    if (engine.users().isEmpty()) {
      requireLoopback("logins", "adminPasswordFile");
    }
  }

  private void requireLoopback(String missing, String remedy) throws IOException {
    if (!address.getAddress().isLoopbackAddress() && !settings.flag(Text.ALLOW_INSECURE_NETWORK)) {
      throw new IOException(
          "cannot listen on %s: without %s the server stays on loopback; set %s, or else allowInsecureNetwork"
              .formatted(address.getHostString(), missing, remedy));
    }
  }

  private static @Nullable Tls readTls(Settings settings) throws IOException {
    Path certificate = path(settings, Text.TLS_CERTIFICATE);
    Path key = path(settings, Text.TLS_KEY);
    Path authority = path(settings, Text.TLS_AUTHORITY);
    boolean clientCertificates = settings.flag(Text.TLS_CLIENT_CERTIFICATES);
    if (certificate != null && key != null) {
      return Tls.read(
          certificate,
          key,
          authority,
          clientCertificates,
          path(settings, Text.TLS_MEMBER_AUTHORITY));
    }
    if (certificate != null || key != null || authority != null || clientCertificates) {
      throw new IOException("TLS needs both tlsCertificate and tlsKey");
    }
    return null;
  }

  private static String readPassword(Path file) throws IOException {
    String where = "adminPasswordFile " + file;
    if (!Files.isReadable(file) || Files.isDirectory(file)) {
      throw new IOException(where + " is not a file that this process can read");
    }
    String text;
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(2 * PasswordHash.MAX_PASSWORD_BYTES);
      text = UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw new IOException(where + " is not a line of UTF-8", e);
    }
    String password = text.replaceFirst("\r?\n\\z", "");
    Failure unfit = PasswordHash.check(password);
    if (unfit != null) {
      throw new IOException(where + " must be one line: " + unfit.message());
    }
    return password;
  }

  private static @Nullable Path path(Settings settings, Text setting) throws IOException {
    String text = settings.text(setting);
    try {
      return text == null ? null : Path.of(text);
    } catch (InvalidPathException e) {
      throw new IOException("not the name of a file: " + e.getMessage(), e);
    }
  }
}
