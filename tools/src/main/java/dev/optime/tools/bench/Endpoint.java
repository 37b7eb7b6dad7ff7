package dev.optime.tools.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.tools.process.ToolException;
import dev.optime.wire.Protocol;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.channels.SocketChannel;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A URL that the driver accepts, in parts, for code that opens its own sockets. */
record Endpoint(String hosts, String path, String query) {
  private static final Pattern URL = Pattern.compile("(?is)optime://([^/?]*)/?([^?]*)(.*)");
  private static final Pattern HOST = Pattern.compile("(.*?)(?::(\\d+))?");
  private static final int CONNECT_MILLIS = 10_000;

  static Endpoint of(String url) {
    Matcher parts = URL.matcher(url);
    if (!parts.matches()) {
      throw new ToolException("the URL must start with optime://, as in optime://localhost:7432");
    }
    return new Endpoint(parts.group(1), parts.group(2), parts.group(3));
  }

  String url() {
    return "optime://" + hosts + "/" + path + query;
  }

  String database() {
    return path.isEmpty()
        ? Protocol.DEFAULT_DATABASE
        : URLDecoder.decode(path.replace("+", "%2B"), UTF_8);
  }

  /** Returns a blocking socket to the first host that answers. */
  SocketChannel dial() throws IOException {
    IOException failure = new IOException("the URL has no host");
    for (String host : hosts.split(",", -1)) {
      SocketChannel channel = SocketChannel.open();
      try {
        channel.socket().setTcpNoDelay(true);
        channel.socket().connect(address(host), CONNECT_MILLIS);
        return channel;
      } catch (IOException e) {
        channel.close();
        failure = new IOException("cannot connect to " + host + ": " + e.getMessage(), e);
      }
    }
    throw failure;
  }

  private static InetSocketAddress address(String host) throws IOException {
    Matcher parts = HOST.matcher(host);
    if (!parts.matches()) {
      throw new IOException("it is not a host and a port");
    }
    String port = Objects.requireNonNullElse(parts.group(2), "" + Protocol.DEFAULT_PORT);
    return new InetSocketAddress(parts.group(1), Integer.parseInt(port));
  }
}
