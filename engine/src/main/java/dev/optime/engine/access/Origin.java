package dev.optime.engine.access;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply.Failure;
import org.jspecify.annotations.Nullable;

/**
 * Where a socket comes from.
 *
 * @param address what its failed logins are counted under
 * @param confidential whether it uses TLS or loopback
 */
public record Origin(String address, boolean confidential) {
  /** A client in the same process. */
  public static final Origin LOCAL = new Origin("local", true);

  /** Returns why no password is taken from here, if none is. */
  public @Nullable Failure passwordRefusal() {
    return confidential
        ? null
        : new Failure(ErrorCode.TLS, "a password is accepted only over TLS or from loopback");
  }
}
