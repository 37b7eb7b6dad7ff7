package dev.optime.engine.net;

import dev.optime.engine.access.Origin;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.util.HexFormat;

/** Tells the engine, which knows no addresses, where a socket comes from. */
final class Origins {
  /** One IPv6 host commonly owns every address that starts with the same eight bytes. */
  private static final int IPV6_PREFIX_BYTES = 8;

  private Origins() {}

  static Origin of(InetAddress client, boolean tls) {
    if (client.isLoopbackAddress()) {
      return new Origin("loopback", true);
    }
    if (client instanceof Inet6Address) {
      String prefix = HexFormat.of().formatHex(client.getAddress(), 0, IPV6_PREFIX_BYTES);
      return new Origin(prefix.replaceAll("....", "$0:") + ":/64", tls);
    }
    return new Origin(client.getHostAddress(), tls);
  }
}
