package dev.optime.engine.embedded;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.engine.Server;
import dev.optime.engine.StartException;
import dev.optime.wire.Embedder;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * One server for each name or folder, shared by its clients. A folder is let go with its last
 * client. A memory-only server stays, or a pool that closes an idle connection would lose the data.
 */
public final class EmbeddedServers implements Embedder {
  /** Not a monitor, since starting a server waits for the disk and would pin a virtual thread. */
  private static final ReentrantLock LOCK = new ReentrantLock();

  /** By name for memory-only servers, and by path for the others. */
  private static final Map<Object, Shared> RUNNING = new HashMap<>();

  private static final class Shared {
    final Server server;
    int leases;

    Shared(Server server) {
      this.server = server;
    }
  }

  @Override
  public Lease open(boolean memoryOnly, String location, @Nullable String scheme) {
    LOCK.lock();
    try {
      Object key = memoryOnly ? location : new File(location).getCanonicalFile().toPath();
      Shared shared = RUNNING.computeIfAbsent(key, unused -> new Shared(start(key, scheme)));
      shared.leases++;
      return new Lease(shared.server.url(), () -> release(key, shared));
    } catch (IllegalArgumentException | IOException e) {
      throw new OptimeException(ErrorCode.INVALID_ARGUMENT, "invalid URL: " + e.getMessage(), e);
    } catch (StartException e) {
      throw new OptimeException(ErrorCode.STORAGE, String.valueOf(e.getMessage()), e);
    } finally {
      LOCK.unlock();
    }
  }

  private static Server start(Object key, @Nullable String scheme) {
    Server.Builder builder = Server.builder().port(0).daemon();
    if (scheme != null) {
      builder.scheme(scheme);
    }
    return (key instanceof Path folder ? builder.data(folder) : builder.memoryOnly()).start();
  }

  private static void release(Object key, Shared shared) {
    LOCK.lock();
    try {
      if (--shared.leases == 0 && key instanceof Path) {
        RUNNING.remove(key);
        shared.server.close();
      }
    } finally {
      LOCK.unlock();
    }
  }
}
