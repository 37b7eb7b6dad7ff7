package dev.optime.engine.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The PEM file that a setting names. Netty reads these too, but takes a key that is not the
 * certificate's, and would leave it to each client to find that out.
 */
record PemFile(String setting, Path path) {
  private static final int MAX_BYTES = 4 << 20;

  /** Returns its certificates, of which there is at least one. */
  List<X509Certificate> certificates() throws IOException {
    List<X509Certificate> found = new ArrayList<>();
    for (byte[] block : blocks("CERTIFICATE")) {
      try {
        found.add(
            (X509Certificate)
                CertificateFactory.getInstance("X.509")
                    .generateCertificate(new ByteArrayInputStream(block)));
      } catch (CertificateException e) {
        throw unfit("has a damaged certificate");
      }
    }
    if (found.isEmpty()) {
      throw unfit("has no PEM certificate");
    }
    return found;
  }

  /** The same, if the first is valid today. */
  @SuppressWarnings("JavaUtilDate") // What certificates have.
  List<X509Certificate> currentChain() throws IOException {
    List<X509Certificate> chain = certificates();
    X509Certificate own = chain.get(0);
    try {
      own.checkValidity();
    } catch (CertificateException e) {
      throw unfit(
          "is valid only from %s to %s"
              .formatted(own.getNotBefore().toInstant(), own.getNotAfter().toInstant()));
    }
    return chain;
  }

  /** Returns its private key, which must be that of {@code certificate}. */
  PrivateKey keyOf(X509Certificate certificate) throws IOException {
    List<byte[]> blocks = blocks("PRIVATE KEY");
    if (blocks.isEmpty()) {
      throw unfit(
          "has no unencrypted PKCS #8 key; `openssl pkcs8 -topk8 -nocrypt` converts other kinds");
    }
    PublicKey counterpart = certificate.getPublicKey();
    String signature =
        switch (counterpart.getAlgorithm()) {
          case "RSA" -> "SHA256withRSA";
          case "EC" -> "SHA256withECDSA";
          case "EdDSA", "Ed25519", "Ed448" -> "EdDSA";
          default -> throw unfit("must be an RSA, EC or EdDSA key");
        };
    try {
      PrivateKey key =
          KeyFactory.getInstance(counterpart.getAlgorithm())
              .generatePrivate(new PKCS8EncodedKeySpec(blocks.get(0)));
      Signature proof = Signature.getInstance(signature);
      proof.initSign(key);
      byte[] signed = proof.sign();
      proof.initVerify(counterpart);
      if (proof.verify(signed)) {
        return key;
      }
    } catch (GeneralSecurityException e) {
      // It is damaged, or of another kind than the certificate's.
    }
    throw unfit("is not the key of the first certificate in tlsCertificate");
  }

  private List<byte[]> blocks(String label) throws IOException {
    Matcher block =
        Pattern.compile("-----BEGIN " + label + "-----([^-]*)-----END " + label + "-----")
            .matcher(text());
    List<byte[]> blocks = new ArrayList<>();
    while (block.find()) {
      try {
        blocks.add(Base64.getMimeDecoder().decode(block.group(1)));
      } catch (IllegalArgumentException e) {
        throw unfit("has damaged Base64");
      }
    }
    return blocks;
  }

  private String text() throws IOException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(path)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw unfit("does not exist");
    } catch (AccessDeniedException e) {
      throw unfit("may not be read by this process");
    } catch (IOException e) {
      throw unfit("cannot be read: " + e.getMessage());
    }
    if (bytes.length > MAX_BYTES) {
      throw unfit("is over " + MAX_BYTES + " bytes");
    }
    return new String(bytes, ISO_8859_1);
  }

  private IOException unfit(String problem) {
    return new IOException(setting + " " + path + " " + problem);
  }
}
