package dev.optime.tools.lab;

import dev.optime.Admin;
import dev.optime.Client;
import dev.optime.Optime;
import dev.optime.tools.process.Closing;

/** A server on which trials run, and the client that makes their databases. */
record Site(String url, Client client) implements AutoCloseable {

  static Site connect(String url) {
    return new Site(url, Optime.connect(url));
  }

  Admin admin() {
    return client.admin();
  }

  @Override
  public void close() {
    new Closing(client).close();
  }
}
