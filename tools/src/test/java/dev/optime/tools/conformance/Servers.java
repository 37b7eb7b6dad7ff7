package dev.optime.tools.conformance;

import dev.optime.Client;
import dev.optime.Optime;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** What the tests of the kit share. */
final class Servers {
  static final Path ROOT = Path.of(System.getProperty("optime.root"));
  static final long TIMEOUT_MILLIS = 120_000;

  private Servers() {}

  static Endpoint loopback(int port) {
    return new Endpoint(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
  }

  static Report check(int port, long timeoutMillis, String... rules) {
    return check(loopback(port), timeoutMillis, rules);
  }

  static Report check(Endpoint server, long timeoutMillis, String... rules) {
    return Kit.run(
        new Options(
            server, "main", "", List.of(rules), timeoutMillis, Map.of(), false, false, null),
        result -> {});
  }

  static List<String> lines(Report report, Result.Verdict verdict) {
    return report.results().stream()
        .filter(result -> result.verdict() == verdict)
        .map(Report::line)
        .toList();
  }

  static List<String> databases(String url) {
    try (Client client = Optime.connect(url)) {
      return client.admin().databases().stream().map(each -> each.name()).toList();
    }
  }
}
