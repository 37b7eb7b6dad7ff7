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
   * @param url where the server is
   * @return a client, which reconnects by itself from now on
   * @throws OptimeException if the URL is malformed, no host answers or the database is unknown
   */
  public static Client connect(String url) {
    return SocketClient.connect(url);
  }
}
