package dev.optime;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The sockets to one database. It is thread-safe, and fastest when all threads share one. */
public interface Client extends AutoCloseable {
  /** Returns a new blocking connection. It shares this client's sockets, so it is cheap. */
  Connection connection();

  /** Returns a new asynchronous connection. It shares this client's sockets, so it is cheap. */
  AsyncConnection asyncConnection();

  /** Returns the calls that create, list and drop databases and tables. */
  Admin admin();

  /**
   * Runs {@code work} in a transaction and commits it, exactly once.
   *
   * <p>After a conflict, or a lost connection or leader that certainly did not commit, the work
   * runs again, until the client's timeout has passed. It should therefore have no effects outside
   * the transaction. Any other exception aborts the transaction and propagates.
   *
   * @param <T> the type of the result
   * @param work what to do, without beginning, committing or aborting
   * @return the result of the attempt that committed
   * @throws ConflictException if the work still lost when the timeout had passed
   * @throws OutcomeUnknownException if the server went away during the commit and stayed away
   */
  @CanIgnoreReturnValue
  <T extends @Nullable Object> T run(Function<Connection, T> work);

  /**
   * Like {@link #run}, without blocking. The transaction commits when the stage that {@code work}
   * returns has completed. The work and its callbacks may run on the I/O thread, so they must not
   * block.
   *
   * @param <T> the type of the result
   * @param work what to do, without beginning, committing or aborting
   * @return the result of the attempt that committed
   */
  <T extends @Nullable Object> CompletableFuture<T> runAsync(
      Function<AsyncConnection, ? extends CompletionStage<T>> work);

  /**
   * Closes the sockets, which aborts the open transactions. Commits that are under way get two
   * seconds to end and are then cancelled. One that has no answer after three fails with an {@link
   * OutcomeUnknownException}. Closing twice does nothing.
   */
  @Override
  void close();
}
