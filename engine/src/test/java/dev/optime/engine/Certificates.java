package dev.optime.engine;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Base64;
import java.util.HexFormat;
import javax.security.auth.x500.X500Principal;

/**
 * PEM files for tests, made once in each JVM and deleted as it exits. Keys are P-256, in PKCS #8.
 * The JDK has no API that issues certificates, and keytool would cost a JVM for each step.
 */
public final class Certificates {
  /** A certificate and its private key. */
  public record Identity(Path certificate, Path key) {}

  /** The certificate of the authority that signed all but {@link #STRANGER}. */
  public static final Path AUTHORITY;

  /** The certificate of an authority that signed only {@link #STRANGER}. */
  public static final Path OTHER_AUTHORITY;

  /** For localhost, 127.0.0.1 and ::1. It will do as a client's too. */
  public static final Identity SERVER;

  /** For no host. */
  public static final Identity CLIENT;

  /** Like {@link #SERVER}, but for elsewhere.invalid. */
  public static final Identity MISNAMED;

  /** Like {@link #SERVER}, but it ran out yesterday. */
  public static final Identity EXPIRED;

  /** Like {@link #SERVER}, but signed by the other authority. */
  public static final Identity STRANGER;

  private static final int SEQUENCE = 0x30;
  private static final int OCTET_STRING = 0x04;
  private static final int DNS_NAME = 0x82;
  private static final int IP_ADDRESS = 0x87;
  private static final byte[] VERSION_3 = hex("a003020102");
  private static final byte[] ECDSA_WITH_SHA256 = hex("300a06082a8648ce3d040302");
  private static final byte[] IS_AN_AUTHORITY = hex("300f0603551d130101ff040530030101ff");
  private static final byte[] ALTERNATIVE_NAMES = hex("0603551d11");
  private static final Path FOLDER;

  private record Party(String name, KeyPair keys) {
    static Party named(String name) throws GeneralSecurityException {
      KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
      generator.initialize(256);
      return new Party(name, generator.generateKeyPair());
    }

    byte[] principal() {
      return new X500Principal("CN=" + name).getEncoded();
    }
  }

  static {
    try {
      FOLDER = Files.createTempDirectory("optime-certificates");
      FOLDER.toFile().deleteOnExit();
      Party authority = Party.named("authority");
      Party other = Party.named("other-authority");
      byte[] loopback =
          names(
              der(DNS_NAME, "localhost".getBytes(US_ASCII)),
              der(IP_ADDRESS, hex("7f000001")),
              der(IP_ADDRESS, hex("00".repeat(15) + "01")));
      byte[] elsewhere = names(der(DNS_NAME, "elsewhere.invalid".getBytes(US_ASCII)));
      AUTHORITY = issue(authority, authority, IS_AN_AUTHORITY, 30).certificate();
      OTHER_AUTHORITY = issue(other, other, IS_AN_AUTHORITY, 30).certificate();
      SERVER = issue(Party.named("server"), authority, loopback, 30);
      CLIENT = issue(Party.named("client"), authority, new byte[0], 30);
      MISNAMED = issue(Party.named("misnamed"), authority, elsewhere, 30);
      EXPIRED = issue(Party.named("expired"), authority, loopback, -1);
      STRANGER = issue(Party.named("stranger"), other, loopback, 30);
    } catch (IOException | GeneralSecurityException e) {
      throw new IllegalStateException("cannot make the test certificates", e);
    }
  }

  private Certificates() {}

  /** Makes a server speak TLS as {@code identity}, and trust {@link #AUTHORITY}. */
  public static Server.Builder secure(Server.Builder builder, Identity identity) {
    return builder
        .set("tlsCertificate", identity.certificate().toString())
        .set("tlsKey", identity.key().toString())
        .set("tlsAuthority", AUTHORITY.toString());
  }

  private static Identity issue(Party subject, Party issuer, byte[] extension, int daysLeft)
      throws IOException, GeneralSecurityException {
    byte[] content =
        der(
            SEQUENCE,
            VERSION_3,
            der(0x02, BigInteger.valueOf(subject.name().hashCode()).abs().toByteArray()),
            ECDSA_WITH_SHA256,
            issuer.principal(),
            der(SEQUENCE, inDays(-2), inDays(daysLeft)),
            subject.principal(),
            subject.keys().getPublic().getEncoded(),
            extension.length == 0 ? extension : der(0xA3, der(SEQUENCE, extension)));
    Signature signer = Signature.getInstance("SHA256withECDSA");
    signer.initSign(issuer.keys().getPrivate());
    signer.update(content);
    byte[] signed =
        der(SEQUENCE, content, ECDSA_WITH_SHA256, der(0x03, new byte[1], signer.sign()));
    return new Identity(
        pem(subject.name() + ".pem", "CERTIFICATE", signed),
        pem(subject.name() + ".key", "PRIVATE KEY", subject.keys().getPrivate().getEncoded()));
  }

  private static byte[] names(byte[]... names) {
    return der(SEQUENCE, ALTERNATIVE_NAMES, der(OCTET_STRING, der(SEQUENCE, names)));
  }

  private static byte[] inDays(int days) {
    String time =
        DateTimeFormatter.ofPattern("yyyyMMddHHmmss'Z'")
            .withZone(ZoneOffset.UTC)
            .format(Instant.now().plus(Duration.ofDays(days)));
    return der(0x18, time.getBytes(US_ASCII));
  }

  /** Returns a tag, a length below 65,536, and the parts. */
  private static byte[] der(int tag, byte[]... parts) {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    for (byte[] part : parts) {
      body.writeBytes(part);
    }
    ByteArrayOutputStream whole = new ByteArrayOutputStream();
    whole.write(tag);
    if (body.size() > 0xFF) {
      whole.write(0x82);
      whole.write(body.size() >> 8);
    } else if (body.size() > 0x7F) {
      whole.write(0x81);
    }
    whole.write(body.size());
    whole.writeBytes(body.toByteArray());
    return whole.toByteArray();
  }

  private static Path pem(String name, String label, byte[] der) throws IOException {
    String lines = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
    Path file = FOLDER.resolve(name);
    file.toFile().deleteOnExit();
    return Files.writeString(
        file, "-----BEGIN " + label + "-----\n" + lines + "\n-----END " + label + "-----\n");
  }

  private static byte[] hex(String digits) {
    return HexFormat.of().parseHex(digits);
  }
}
