package dev.optime.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import java.io.ByteArrayInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** Turns the PEM files that a URL names into a TLS context, and TLS's failures into advice. */
final class TlsFiles {
  private static final int MAX_FILE_BYTES = 4 << 20;
  private static final Pattern KEY = Pattern.compile("-----BEGIN PRIVATE KEY-----([^-]*)-----END");

  private final @Nullable String authority;
  private final @Nullable String certificate;
  private final @Nullable String key;

  /** Null until the files have been read. Threads that race to read them do no harm. */
  private volatile @Nullable SSLContext context;

  TlsFiles(@Nullable String authority, @Nullable String certificate, @Nullable String key) {
    this.authority = authority;
    this.certificate = certificate;
    this.key = key;
  }

  boolean isHalfAnIdentity() {
    return (certificate == null) != (key == null);
  }

  SSLContext context() {
    SSLContext known = context;
    if (known == null) {
      try {
        known = SSLContext.getInstance("TLS");
        known.init(identity(), trust(), null);
      } catch (GeneralSecurityException | IOException e) {
        throw new OptimeException(ErrorCode.TLS, "cannot set up TLS: " + Failures.describe(e));
      }
      context = known;
    }
    return known;
  }

  /** Explains a failed handshake. The next one reads the files again, in case they are renewed. */
  String failed(SSLException failure) {
    context = null;
    String detail = Failures.describe(failure);
    if (detail.equals(Tls.NOT_SPOKEN)) {
      return detail;
    }
    String cause = "the TLS handshake failed";
    if (failure.getCause() instanceof CertificateException) {
      // The JDK has no class of exception for a wrong name.
      cause =
          detail.matches("(?s).*No (subject alternative|name matching).*")
              ? "its certificate is for another host name"
              : "its certificate is not trusted by " + (authority == null ? "the JVM" : authority);
    } else if (detail.matches(".*Received fatal alert: .*(certificate|unknown_ca|decrypt_error).*")
        || (certificate != null && detail.endsWith("alert: handshake_failure"))) {
      cause =
          certificate == null
              ? "it wants a client certificate; set tlsCertificate and tlsKey"
              : "it refused the client certificate " + certificate + ", or its key";
    }
    return cause + ": " + detail;
  }

  private TrustManager @Nullable [] trust() throws GeneralSecurityException, IOException {
    if (authority == null) {
      return null;
    }
    KeyStore store = emptyStore();
    for (Certificate trusted : certificates("tlsAuthority", authority)) {
      store.setCertificateEntry(Integer.toString(store.size()), trusted);
    }
    TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
    factory.init(store);
    return factory.getTrustManagers();
  }

  private KeyManager @Nullable [] identity() throws GeneralSecurityException, IOException {
    if (certificate == null || key == null) {
      return null;
    }
    Certificate[] chain = certificates("tlsCertificate", certificate);
    char[] noPassword = {};
    KeyStore store = emptyStore();
    store.setKeyEntry(
        "client", privateKey(key, chain[0].getPublicKey().getAlgorithm()), noPassword, chain);
    KeyManagerFactory factory =
        KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    factory.init(store, noPassword);
    return factory.getKeyManagers();
  }

  /** It never leaves memory, so PKCS#12's slow hashing of a password would buy nothing. */
  private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    return store;
  }

  private static Certificate[] certificates(String option, String file) {
    Certificate[] found;
    try {
      found =
          CertificateFactory.getInstance("X.509")
              .generateCertificates(new ByteArrayInputStream(read(option, file)))
              .toArray(new Certificate[0]);
    } catch (CertificateException e) {
      found = new Certificate[0];
    }
    if (found.length == 0) {
      throw unusable(option, file + " must hold PEM certificates");
    }
    return found;
  }

  private static PrivateKey privateKey(String file, String algorithm) {
    Matcher pem = KEY.matcher(new String(read("tlsKey", file), ISO_8859_1));
    if (!pem.find()) {
      throw unusable(
          "tlsKey",
          file + " must hold an unencrypted PKCS#8 key, as from openssl pkcs8 -topk8 -nocrypt");
    }
    try {
      return KeyFactory.getInstance(algorithm)
          .generatePrivate(new PKCS8EncodedKeySpec(Base64.getMimeDecoder().decode(pem.group(1))));
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw unusable("tlsKey", file + " holds no " + algorithm + " key, as the certificate needs");
    }
  }

  private static byte[] read(String option, String file) {
    try (InputStream in = new FileInputStream(file)) {
      return in.readNBytes(MAX_FILE_BYTES);
    } catch (IOException e) {
      throw unusable(option, Failures.describe(e));
    }
  }

  private static OptimeException unusable(String option, String reason) {
    return new OptimeException(ErrorCode.TLS, "cannot use " + option + ": " + reason);
  }
}
