package dev.optime.wire;

import dev.optime.ErrorCode;

/** The peer sent bytes that break the protocol. Nothing after them can be trusted. */
public final class WireException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final ErrorCode code;

  /** Reports a malformed frame. */
  public WireException(String message) {
    this(ErrorCode.PROTOCOL, message);
  }

  /** Reports a fault that has a code of its own. */
  public WireException(ErrorCode code, String message) {
    super(message);
    this.code = code;
  }

  /** Returns the code to close the socket with. */
  public ErrorCode code() {
    return code;
  }
}
