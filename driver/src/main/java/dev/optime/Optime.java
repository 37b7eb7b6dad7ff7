package dev.optime;

import dev.optime.client.SocketClient;

/** The way in. */
public final class Optime {
  private Optime() {}

  /**
   * Connects to a server.
   *
   * <p>The URL is {@code optime://host[:port][,host...][/database][?option=value&...]}. The port is
   * 7432 and the database {@code main} unless given, and an IPv6 address goes in brackets. Hosts
   * are tried in order. The options are {@code timeoutMillis} (30,000), which bounds every call,
   * and {@code sockets} (1).
   *
   * <p>With the engine on the class path, {@code optime:mem:NAME} and {@code optime:file:PATH} run
   * a server inside this process, shared by all clients of that name or folder. They also take the
   * option {@code scheme}.
   *
   * @param url where the server is
   * @return a client, which reconnects by itself from now on
   * @throws OptimeException if the URL is malformed, no host answers or the database is unknown
   */
  public static Client connect(String url) {
    return SocketClient.connect(url);
  }
}
