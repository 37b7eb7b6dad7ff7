package dev.optime.engine.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import java.util.Base64;
import java.util.random.RandomGenerator;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * Quick, keyed digests by which a password is recognized again. The key never leaves memory, so a
 * client can compute none, and learns nothing from how long it takes to compare two. One thread
 * uses it at a time.
 */
final class Fingerprints {
  private static final String ALGORITHM = "HmacSHA256";
  private static final int KEY_BYTES = 32;

  private final RandomGenerator random;

  /** Made at the first login, which spares a server without users the JDK's cryptography. */
  private @Nullable Mac mac;

  Fingerprints(RandomGenerator random) {
    this.random = random;
  }

  /** Digests a guess at {@code stored}. Each new password has a new salt, which voids old ones. */
  String of(PasswordHash stored, String password) {
    if (mac == null) {
      mac = keyed();
    }
    mac.update(stored.salt);
    return Base64.getEncoder().encodeToString(mac.doFinal(password.getBytes(UTF_8)));
  }

  private Mac keyed() {
    byte[] key = new byte[KEY_BYTES];
    random.nextBytes(key);
    try {
      Mac keyed = Mac.getInstance(ALGORITHM);
      keyed.init(new SecretKeySpec(key, ALGORITHM));
      return keyed;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this JVM has no " + ALGORITHM, e);
    }
  }
}
