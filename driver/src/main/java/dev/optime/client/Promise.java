package dev.optime.client;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A future that refuses to be waited for on an I/O thread, which alone could complete it. */
class Promise<T extends @Nullable Object> extends CompletableFuture<T> {
  @Override
  public final <U> CompletableFuture<U> newIncompleteFuture() {
    return new Promise<>();
  }

  @Override
  public final T join() {
    checkMayWait();
    return super.join();
  }

  @Override
  public final T get() throws InterruptedException, ExecutionException {
    checkMayWait();
    return super.get();
  }

  @Override
  public final T get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    checkMayWait();
    return super.get(timeout, unit);
  }

  private void checkMayWait() {
    if (IoThread.isCurrent() && !isDone()) {
      throw Failures.exception(Failures.ON_IO_THREAD);
    }
  }
}
