package dev.optime.jdbc;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.sql.SqlError;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLIntegrityConstraintViolationException;
import java.sql.SQLInvalidAuthorizationSpecException;
import java.sql.SQLNonTransientConnectionException;
import java.sql.SQLNonTransientException;
import java.sql.SQLSyntaxErrorException;
import java.sql.SQLTimeoutException;
import java.sql.SQLTransactionRollbackException;
import java.sql.SQLTransientConnectionException;
import java.sql.SQLTransientException;
import org.jspecify.annotations.Nullable;

/** Gives each failure its SQLState, and the exception class that JDBC assigns to that state. */
final class Errors {
  static final String MISSING_PARAMETER = "07001";
  static final String IS_A_QUERY = "07003";
  static final String NOT_A_QUERY = "07005";
  static final String BAD_INDEX = "07009";
  static final String CANNOT_CONNECT = "08001";
  static final String CONNECTION_CLOSED = "08003";
  static final String OUT_OF_RANGE = "22003";
  static final String BAD_CAST = "22018";
  static final String BAD_ARGUMENT = "22023";
  static final String BAD_CURSOR = "24000";
  static final String BAD_TRANSACTION_STATE = "25000";
  static final String TRANSACTION_OPEN = "25001";
  static final String READ_ONLY = "25006";
  static final String BAD_SAVEPOINT = "3B001";
  static final String NO_SUCH_COLUMN = "42S22";
  static final String OVER_LIMIT = "54000";
  static final String CANCELLED = "57014";
  static final String BAD_SEQUENCE = "HY010";

  private static final String CONNECTION_LOST = "08006";

  /** Not {@code 0A000}, on which HikariCP evicts the connection, with its transaction. */
  private static final String UNSUPPORTED = "HYC00";

  private Errors() {}

  static SQLException of(String state, String message) {
    return of(state, message, 0, null);
  }

  private static SQLException of(
      String state, @Nullable String message, int code, @Nullable Throwable cause) {
    return switch (state.substring(0, 2)) {
      case "08" ->
          state.equals(CONNECTION_LOST)
              ? new SQLTransientConnectionException(message, state, code, cause)
              : new SQLNonTransientConnectionException(message, state, code, cause);
      case "22" -> new SQLDataException(message, state, code, cause);
      case "23" -> new SQLIntegrityConstraintViolationException(message, state, code, cause);
      case "28" -> new SQLInvalidAuthorizationSpecException(message, state, code, cause);
      case "40" -> new SQLTransactionRollbackException(message, state, code, cause);
      case "21", "42" -> new SQLSyntaxErrorException(message, state, code, cause);
      case "53" -> new SQLTransientException(message, state, code, cause);
      default -> new SQLNonTransientException(message, state, code, cause);
    };
  }

  /** Translates the driver's own failures. Anything else is a bug, and is thrown as it is. */
  static SQLException translate(RuntimeException failure) {
    if (failure instanceof SqlError error) {
      return of(error.state(), error.getMessage(), 0, error);
    }
    if (failure instanceof OptimeException error) {
      ErrorCode code = error.code();
      return code == ErrorCode.TIMEOUT
          ? new SQLTimeoutException(error.getMessage(), CANCELLED, code.number(), error)
          : of(state(code), error.getMessage(), code.number(), error);
    }
    throw failure;
  }

  private static String state(ErrorCode code) {
    return switch (code) {
      case CONFLICT, DEADLOCK, LOCK_TIMEOUT -> "40001";
      case IDLE_TIMEOUT, TRANSACTION_TOO_OLD -> "40000";
      case CONNECTION_LOST, NO_LEADER -> CONNECTION_LOST;
      case TLS -> CANNOT_CONNECT;
      case LOGIN_FAILED -> "28000";
      case PERMISSION_DENIED -> "42501";
      case TOO_MANY_SOCKETS -> "53300";
      case OUTCOME_UNKNOWN -> "08007";
      case PROTOCOL, UNSUPPORTED_VERSION -> "08000";
      case NO_SUCH_DATABASE -> "3D000";
      case INVALID_ARGUMENT -> BAD_ARGUMENT;
      case INVALID_STATE -> BAD_TRANSACTION_STATE;
      case CANCELLED -> CANCELLED;
      case NO_SUCH_SAVEPOINT -> BAD_SAVEPOINT;
      case STORAGE -> "58030";
      case NO_SUCH_TABLE -> "42S02";
      case ALREADY_EXISTS -> "42S01";
      case CODEC_MISMATCH -> "42804";
      case READ_ONLY -> READ_ONLY;
      case BELOW_FLOOR -> "23514";
      case OVERFLOW -> OUT_OF_RANGE;
      case FRAME_TOO_LARGE,
          KEY_TOO_LARGE,
          VALUE_TOO_LARGE,
          TRANSACTION_TOO_LARGE,
          TOO_MANY_TABLES,
          TOO_MANY_DATABASES,
          NESTING_TOO_DEEP,
          TOO_MANY_CHILDREN,
          TOO_MANY_SAVEPOINTS ->
          OVER_LIMIT;
      case TOO_MANY_STREAMS, OVERLOADED, WORKSPACES_FULL, DATA_FULL, BUFFERS_FULL -> "53000";
      default -> "HY000";
    };
  }

  static SQLException cannotConnect(Throwable cause) {
    if (!(cause instanceof OptimeException failure)) {
      return of(CANNOT_CONNECT, cause.toString(), 0, cause);
    }
    String message = failure.getMessage();
    int number = failure.code().number();
    return switch (failure.code()) {
      case CONNECTION_LOST, NO_LEADER, TIMEOUT ->
          new SQLTransientConnectionException(message, CANNOT_CONNECT, number, cause);
      case NO_SUCH_DATABASE, LOGIN_FAILED, PERMISSION_DENIED, TOO_MANY_SOCKETS, STORAGE ->
          translate(failure);
      default -> of(CANNOT_CONNECT, message, number, cause);
    };
  }

  static SQLFeatureNotSupportedException unsupported(String what) {
    return new SQLFeatureNotSupportedException("Optime does not support " + what, UNSUPPORTED);
  }

  @CanIgnoreReturnValue
  static <T> T given(@Nullable T argument, String what) throws SQLException {
    if (argument == null) {
      throw of(BAD_ARGUMENT, what + " is null");
    }
    return argument;
  }

  static void checkNotNegative(long argument, String what) throws SQLException {
    if (argument < 0) {
      throw of(BAD_ARGUMENT, what + " is negative: " + argument);
    }
  }

  /** Turns JDBC's position of a column or parameter, which counts from 1, into an index. */
  @CanIgnoreReturnValue
  static int index(int position, int count, String what) throws SQLException {
    if (position < 1 || position > count) {
      throw of(BAD_INDEX, "there is no " + what + " " + position + " among " + count);
    }
    return position - 1;
  }
}
