package dev.optime.tools.process;

import dev.optime.Client;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Closes a client without waiting out its timeout. A client waits for its commits in flight, and
 * after Ctrl-C or a failure the server that could answer them is gone for good.
 */
public record Closing(Client client) implements AutoCloseable {
  private static final long PATIENCE_MILLIS = 1_000;

  @Override
  public void close() {
    CompletableFuture.runAsync(client::close)
        .completeOnTimeout(null, PATIENCE_MILLIS, TimeUnit.MILLISECONDS)
        .join();
  }
}
