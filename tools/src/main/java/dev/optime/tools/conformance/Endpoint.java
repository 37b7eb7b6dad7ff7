package dev.optime.tools.conformance;

import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * Where a server is, and how to get in.
 *
 * @param tls null for plain sockets
 * @param user empty for no login
 */
public record Endpoint(
    InetSocketAddress address, @Nullable SSLContext tls, String user, String password) {

  /** Names a server that has neither TLS nor users. */
  public Endpoint(InetSocketAddress address) {
    this(address, null, "", "");
  }

  boolean hasLogin() {
    return !user.isEmpty();
  }

  /** Returns whether rule 10.3 lets a password travel to it. */
  public boolean isPrivate() {
    return tls != null || address.getAddress().isLoopbackAddress();
  }

  Endpoint as(String otherUser, String otherPassword) {
    return new Endpoint(address, tls, otherUser, otherPassword);
  }

  /** Returns the way to the leader that a {@code REDIRECT} names. */
  Endpoint at(String leader) {
    String fault = "REDIRECT names " + Notation.showValue(leader);
    try {
      URI uri = new URI("optime://" + leader);
      if (!leader.equals(uri.getHost() + ":" + uri.getPort())) {
        throw new Violation("12.1", fault + ", which is not HOST:PORT");
      }
      InetSocketAddress next = new InetSocketAddress(uri.getHost(), uri.getPort());
      Violation.unless(!next.isUnresolved(), fault + ", an unknown host");
      return new Endpoint(next, tls, user, password);
    } catch (URISyntaxException | IllegalArgumentException e) {
      throw new Violation("12.1", fault + ", which is not HOST:PORT");
    }
  }

  /** Leaves the password out. */
  @Override
  public String toString() {
    return address.getHostString() + ":" + address.getPort();
  }
}
