package dev.optime.wire;

import org.jspecify.annotations.Nullable;

/**
 * How the driver starts a server inside its own process. The engine's jar provides this service.
 */
public interface Embedder {
  /** A share in a running server. Closing it is the last thing that its client does. */
  record Lease(String url, Runnable close) {}

  /**
   * Starts a server, or joins the one that is running for the same name or folder.
   *
   * @param location the name of a memory-only server, or else the data folder
   * @param scheme the scheme of a new server's database, or null for the default
   * @throws dev.optime.OptimeException if it cannot start
   */
  Lease open(boolean memoryOnly, String location, @Nullable String scheme);
}
