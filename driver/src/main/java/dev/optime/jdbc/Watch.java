package dev.optime.jdbc;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import java.sql.SQLException;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Lets another thread, or a timeout, stop one JDBC call. Ending and stopping race for one
 * compare-and-set, so a cancel that comes too late does nothing.
 */
final class Watch {
  private enum State {
    RUNNING,
    ENDED,
    CANCELLED,
    TIMED_OUT
  }

  private static final int ALARM_THREAD_IDLE_SECONDS = 10;
  private static final ScheduledThreadPoolExecutor ALARMS = alarms();

  private final AtomicReference<State> state = new AtomicReference<>(State.RUNNING);
  private final long timeoutMillis;
  private @Nullable Future<?> alarm;
  private volatile @Nullable Connection target;

  private Watch(long timeoutMillis) {
    this.timeoutMillis = timeoutMillis;
  }

  /** Starts to watch a call. A timeout of 0 is none. */
  static Watch start(long timeoutMillis) {
    Watch watch = new Watch(timeoutMillis);
    if (timeoutMillis > 0) {
      watch.alarm = ALARMS.schedule(() -> watch.stop(State.TIMED_OUT), timeoutMillis, MILLISECONDS);
    }
    return watch;
  }

  /** Names the connection that the call is about to use. Throws if the call has been stopped. */
  void attach(Connection connection) {
    target = connection;
    if (isStopped()) {
      throw stopped();
    }
  }

  void cancel() {
    stop(State.CANCELLED);
  }

  /** Ends the watch, and throws if the call was stopped first: its transaction is then lost. */
  void finish() {
    if (!state.compareAndSet(State.RUNNING, State.ENDED) && isStopped()) {
      throw stopped();
    }
  }

  /** Ends the watch, whatever became of the call. */
  void close() {
    state.compareAndSet(State.RUNNING, State.ENDED);
    if (alarm != null) {
      alarm.cancel(false);
    }
  }

  /** Like {@link Errors#translate}, but tells a timeout from the cancel that it caused. */
  SQLException translate(RuntimeException failure) {
    if (state.get() == State.TIMED_OUT
        && failure instanceof OptimeException error
        && error.code() == ErrorCode.CANCELLED) {
      String message = "the call timed out after " + timeoutMillis + " ms";
      return Errors.translate(new OptimeException(ErrorCode.TIMEOUT, message, error));
    }
    return Errors.translate(failure);
  }

  private void stop(State reason) {
    if (state.compareAndSet(State.RUNNING, reason)) {
      Connection connection = target;
      if (connection != null) {
        connection.cancel();
      }
    }
  }

  private boolean isStopped() {
    State now = state.get();
    return now == State.CANCELLED || now == State.TIMED_OUT;
  }

  private static OptimeException stopped() {
    return new OptimeException(ErrorCode.CANCELLED, "the statement was cancelled");
  }

  private static ScheduledThreadPoolExecutor alarms() {
    ScheduledThreadPoolExecutor alarms =
        new ScheduledThreadPoolExecutor(
            1,
            task -> {
              Thread thread = new Thread(task, "optime-jdbc-timeouts");
              thread.setDaemon(true);
              return thread;
            });
    alarms.setRemoveOnCancelPolicy(true);
    alarms.setKeepAliveTime(ALARM_THREAD_IDLE_SECONDS, SECONDS);
    alarms.allowCoreThreadTimeOut(true);
    return alarms;
  }
}
