package dev.optime.client;

import dev.optime.ConflictException;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.OutcomeUnknownException;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Inside the driver a failure is a {@link Failure}, whether or not the server sent it. It becomes
 * an exception on the thread that reports it, which gives a blocking caller its own stack.
 */
final class Failures {
  static final Failure CLIENT_CLOSED = new Failure(ErrorCode.INVALID_STATE, "the client is closed");
  static final Failure INTERRUPTED = new Failure(ErrorCode.CANCELLED, "the thread was interrupted");
  static final Failure ON_IO_THREAD =
      new Failure(
          ErrorCode.INVALID_STATE,
          "a blocking call on the I/O thread would wait for itself: use the asynchronous API in"
              + " callbacks, or move the callback to an executor");

  private Failures() {}

  static Failure lost(String message) {
    return new Failure(ErrorCode.CONNECTION_LOST, message);
  }

  static Failure timeout(Timing timing) {
    return new Failure(
        ErrorCode.TIMEOUT, "the call timed out after " + timing.timeoutMillis() + " ms");
  }

  static Failure outcomeUnknown(String reason) {
    return new Failure(
        ErrorCode.OUTCOME_UNKNOWN, "the transaction may or may not have committed: " + reason);
  }

  static Failure tooLarge(ErrorCode code, String what, long bytes, int limit) {
    return new Failure(code, what + " of " + bytes + " bytes is over the limit of " + limit);
  }

  static Failure tooManyStreams(int limit) {
    return new Failure(
        ErrorCode.TOO_MANY_STREAMS, "a socket can run at most " + limit + " transactions at once");
  }

  /** Returns whether the driver may have stopped waiting while the server is still at work. */
  static boolean gaveUp(Failure reason) {
    return reason.code() == ErrorCode.TIMEOUT || reason.equals(INTERRUPTED);
  }

  /** Returns whether {@code code} says only that no server can take the work just now. */
  static boolean isOutage(ErrorCode code) {
    return code == ErrorCode.CONNECTION_LOST || code == ErrorCode.NO_LEADER;
  }

  static String describe(Throwable cause) {
    return cause.getMessage() == null ? cause.getClass().getSimpleName() : cause.getMessage();
  }

  static OptimeException exception(Failure failure) {
    return exception(failure, failure.message(), null);
  }

  static OptimeException exception(Failure failure, String message, @Nullable Throwable cause) {
    if (Failure.isConflict(failure.code())) {
      List<ConflictException.Place> places = new ArrayList<>();
      for (Reply.Place place : failure.places()) {
        places.add(new ConflictException.Place(place.table(), place.key()));
      }
      return new ConflictException(failure.code(), message, places);
    }
    return failure.code() == ErrorCode.OUTCOME_UNKNOWN
        ? new OutcomeUnknownException(message, cause)
        : new OptimeException(failure.code(), message, cause);
  }
}
