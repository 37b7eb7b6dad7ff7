package dev.optime;

import dev.optime.client.SocketClient;
import dev.optime.client.UrlText;

/** The way in. */
public final class Optime {
  private Optime() {}

  /**
   * Connects to a server.
   *
   * <p>The URL is {@code
   * optime://[user[:password]@]host[:port][,host...][/database][?option=value&...]}, with special
   * characters percent-encoded. The port is 7432 and the database {@code main} unless given, and an
   * IPv6 address goes in brackets. Of several hosts, the client finds and follows the leader. The
   * options are:
   *
   * <ul>
   *   <li>{@code timeoutMillis} (30,000), which bounds every call, and {@code sockets} (1).
   *   <li>{@code user} and {@code password}. A user without a password takes it from the
   *       environment variable {@code OPTIME_PASSWORD}. It is sent only over TLS or to a loopback
   *       address.
   *   <li>{@code tls=true}, which the following imply: {@code tlsAuthority}, a PEM file of
   *       certificates to trust instead of the JVM's, and {@code tlsCertificate} and {@code
   *       tlsKey}, the PEM files of the client's own. The host's name is always verified.
   * </ul>
   *
   * <p>With the engine on the class path, {@code optime:mem:NAME} and {@code optime:file:PATH} run
   * a server inside this process, shared by all clients of that name or folder. They also take the
   * option {@code scheme}.
   *
   * @param url where the server is
   * @return a client, which reconnects by itself from now on
   * @throws OptimeException if the URL is malformed, no host answers, TLS or the login fails, or
   *     the database is unknown
   */
  public static Client connect(String url) {
    return SocketClient.connect(UrlText.parse(url));
  }
}
