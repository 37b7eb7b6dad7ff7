package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.transaction.Limits;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Refuses the requests that are wrong whatever other transactions do. */
public final class Checks {
  /** For a request that needs a transaction, on an idle stream. */
  public static final Failure NONE_OPEN =
      new Failure(ErrorCode.INVALID_STATE, "no transaction is open");

  /** For a {@code BEGIN} on an open stream. */
  public static final Failure ALREADY_OPEN =
      new Failure(ErrorCode.INVALID_STATE, "a transaction is open already");

  private Checks() {}

  /**
   * Returns the error for a request that belongs to no transaction, on a stream that is not idle.
   */
  public static Failure notIdle(boolean open) {
    return new Failure(
        ErrorCode.INVALID_STATE,
        open,
        "a request that belongs to no transaction needs an idle stream",
        List.of());
  }

  /** Throws unless a request may come on that stream. */
  public static void stream(int stream, Request request, Limits limits) {
    if (request.onControlStream() != (stream == Protocol.CONTROL_STREAM)) {
      throw new WireException(
          "opcode 0x" + Integer.toHexString(request.opcode()) + " is not for stream " + stream);
    }
    if (stream > limits.maxStreams()) {
      throw new WireException(
          ErrorCode.TOO_MANY_STREAMS,
          "stream " + stream + " is over maxStreams, " + limits.maxStreams());
    }
  }

  /** Throws unless a table handle may be bound. */
  public static void handle(int handle, boolean bound, int maxTables) {
    if (handle >= maxTables) {
      throw new WireException(
          ErrorCode.TOO_MANY_TABLES,
          "table handle " + handle + " is not below maxTables, " + maxTables);
    }
    if (bound) {
      throw new WireException("table handle " + handle + " is bound already");
    }
  }

  /** Returns the fatal error for using a handle that is not bound. */
  public static WireException unbound(int handle) {
    return new WireException("table handle " + handle + " is not bound");
  }

  /** Returns why {@code request} may not run, if there is a reason. */
  static @Nullable Failure refusal(
      Request.OnTable request, Binding binding, Request.Begin begin, Limits limits) {
    if (begin.readOnly() && (request.writes() || request instanceof Request.Lock)) {
      return new Failure(
          ErrorCode.READ_ONLY, "a read-only transaction cannot write, lock or read for update");
    }
    if (request instanceof Request.Lock lock && lock.key() != null && !begin.declared()) {
      return new Failure(
          ErrorCode.INVALID_STATE, "only a transaction that declares its keys can lock one");
    }
    int keyBytes = longestKey(request);
    if (keyBytes > limits.maxKeyBytes()) {
      return new Failure(
          ErrorCode.KEY_TOO_LARGE,
          "a key of " + keyBytes + " bytes is over maxKeyBytes, " + limits.maxKeyBytes());
    }
    if (request instanceof Request.Write write && write.value().length > limits.maxValueBytes()) {
      return new Failure(
          ErrorCode.VALUE_TOO_LARGE,
          "a value of "
              + write.value().length
              + " bytes is over maxValueBytes, "
              + limits.maxValueBytes());
    }
    if (request instanceof Request.Scan scan && scan.limit() == 0) {
      return new Failure(ErrorCode.INVALID_ARGUMENT, "a scan's limit must be at least 1");
    }
    if (request instanceof Request.Add && !binding.codecs().value().equals(Protocol.LONG_CODEC)) {
      return new Failure(
          ErrorCode.CODEC_MISMATCH,
          "add needs the value codec long, not " + binding.codecs().value());
    }
    Failure mismatch = binding.mismatch(request instanceof Request.OnKey);
    // The codecs of a dropped table say nothing about what a retry would find.
    Failure dropped = mismatch == null || begin.readOnly() ? null : binding.dropped();
    return dropped != null ? dropped : mismatch;
  }

  private static int longestKey(Request.OnTable request) {
    if (request instanceof Request.OnKey onKey) {
      return onKey.key().length;
    }
    if (request instanceof Request.Lock lock) {
      return lock.key() == null ? 0 : lock.key().length;
    }
    if (request instanceof Request.Scan scan) {
      // The bound after the longest key is a byte longer still.
      byte[] to = scan.to();
      return Math.max(scan.from().length, to == null ? 0 : to.length) - 1;
    }
    int longest = 0;
    for (byte[] key : ((Request.Read) request).keys()) {
      longest = Math.max(longest, key.length);
    }
    return longest;
  }
}
