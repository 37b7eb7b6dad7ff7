package dev.optime.tools.ycsb;

import dev.optime.Client;
import dev.optime.Optime;
import java.util.HashMap;
import java.util.Map;

/** The one client of a URL, open for as long as any binding uses it. The class guards them all. */
final class SharedClient {
  private static final Map<String, SharedClient> OPEN = new HashMap<>();

  final Client client;
  private final String url;
  private int users;

  private SharedClient(String url) {
    this.url = url;
    this.client = Optime.connect(url);
  }

  static synchronized SharedClient acquire(String url) {
    SharedClient shared = OPEN.computeIfAbsent(url, SharedClient::new);
    shared.users++;
    return shared;
  }

  static synchronized void release(SharedClient shared) {
    if (--shared.users == 0) {
      OPEN.remove(shared.url);
      shared.client.close();
    }
  }
}
