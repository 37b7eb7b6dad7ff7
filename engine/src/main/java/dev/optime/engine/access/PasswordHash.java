package dev.optime.engine.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.random.RandomGenerator;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import org.jspecify.annotations.Nullable;

/** A password as it is stored: PBKDF2 with HMAC-SHA-256, and its parameters. Immutable. */
public final class PasswordHash {
  /** The longest password in UTF-8, which leaves room in a handshake's frame. */
  public static final int MAX_PASSWORD_BYTES = 1024;

  private static final int PBKDF2_SHA256 = 1;
  private static final int SALT_BYTES = 16;
  private static final int HASH_BYTES = 32;

  final int iterations;
  final byte[] salt;
  private final byte[] hash;

  private PasswordHash(int iterations, byte[] salt, byte[] hash) {
    this.iterations = iterations;
    this.salt = salt;
    this.hash = hash;
  }

  /** Returns why {@code password} cannot be one, if it cannot, without quoting it. */
  public static @Nullable Failure check(String password) {
    boolean fit =
        !password.isEmpty()
            && password.getBytes(UTF_8).length <= MAX_PASSWORD_BYTES
            && password.chars().noneMatch(Character::isISOControl);
    return fit
        ? null
        : new Failure(
            ErrorCode.INVALID_ARGUMENT,
            "a password must have 1 to " + MAX_PASSWORD_BYTES + " bytes and no control characters");
  }

  /** Hashes a password with a new salt. Slow. */
  static PasswordHash of(String password, int iterations, RandomGenerator random) {
    byte[] salt = new byte[SALT_BYTES];
    random.nextBytes(salt);
    return new PasswordHash(iterations, salt, derive(password, salt, iterations));
  }

  /** Returns a hash that matches nothing, to be checked in place of an unknown user's. */
  static PasswordHash decoy() {
    return new PasswordHash(1, new byte[SALT_BYTES], new byte[0]);
  }

  static PasswordHash read(WireReader in) {
    int algorithm = in.u8();
    if (algorithm != PBKDF2_SHA256) {
      throw new IllegalStateException("a password is stored by the unknown algorithm " + algorithm);
    }
    return new PasswordHash(in.varint31(), in.bytes(), in.bytes());
  }

  void write(WireWriter out) {
    out.u8(PBKDF2_SHA256);
    out.varint(iterations);
    out.bytes(salt);
    out.bytes(hash);
  }

  /**
   * Checks a password. Slow. A wrong one takes {@code failureIterations} if that is more than its
   * own, so that the time tells nothing about whose hash it was.
   */
  boolean matches(String password, int failureIterations) {
    // HMAC pads its key with zeros, so a password followed by NUL has the same hash.
    if (MessageDigest.isEqual(derive(password, salt, iterations), hash)
        && check(password) == null) {
      return true;
    }
    if (failureIterations > iterations) {
      derive(password, salt, failureIterations - iterations);
    }
    return false;
  }

  private static byte[] derive(String password, byte[] salt, int iterations) {
    PBEKeySpec input =
        new PBEKeySpec(password.toCharArray(), salt, iterations, HASH_BYTES * Byte.SIZE);
    try {
      return SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256")
          .generateSecret(input)
          .getEncoded();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this JVM cannot hash passwords", e);
    }
  }
}
