package dev.optime.engine;

import dev.optime.engine.Settings.Setting;
import dev.optime.engine.net.Admission;
import dev.optime.engine.session.Engine;
import java.io.IOException;
import java.net.InetSocketAddress;

/** Turns the settings about TLS and logins into what the network and each engine need. */
record Security(Settings settings) {
  /** Checks the settings for a server on {@code address}, before anything is opened or bound. */
  static Security open(Settings settings, InetSocketAddress address) throws IOException {
    if (!address.getAddress().isLoopbackAddress()) {
      throw new IOException(
          "cannot listen on "
              + address.getHostString()
              + ": with no logins, the server stays on loopback");
    }
    return new Security(settings);
  }

  Admission admission() {
    return new Admission(settings.intValue(Setting.MAX_SOCKETS));
  }

  /** Readies a new engine before it is served, or throws if it must not be. */
  void adopt(Engine engine) throws IOException {}
}
