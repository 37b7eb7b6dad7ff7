package dev.optime.tools.process;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;

/** Ports for servers that have to know each other's before they start. It is thread-safe. */
public final class Ports {
  /** Systems give outgoing sockets their ports from 32768 up. */
  private static final int FIRST = 10_000;

  private static final int COUNT = 20_000;
  private static final int MAX_ATTEMPTS = 1_000;

  private static final AtomicInteger next =
      new AtomicInteger(ThreadLocalRandom.current().nextInt(COUNT));

  private Ports() {}

  /** Returns a free port on loopback, which no outgoing socket takes while its server is down. */
  public static int lasting() {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      int port = FIRST + Math.floorMod(next.getAndIncrement(), COUNT);
      try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        return socket.getLocalPort();
      } catch (IOException taken) {
        // The next may be free.
      }
    }
    throw new ToolException("cannot find a free port on loopback");
  }
}
