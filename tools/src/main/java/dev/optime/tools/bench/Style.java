package dev.optime.tools.bench;

import org.jspecify.annotations.Nullable;

/** One way to drive a deployment, at any number of clients. With a tap, its traffic is counted. */
public record Style(
    String name, Kind kind, Connector connector, @Nullable Tap tap, Pairing pairing) {
  /** A style in which any account may pay any other. */
  public Style(String name, Kind kind, Connector connector, @Nullable Tap tap) {
    this(name, kind, connector, tap, Pairing.ANY);
  }

  /** A style whose traffic is not counted. */
  public Style(String name, Kind kind, Connector connector) {
    this(name, kind, connector, null);
  }

  /** Where the server is, and how to reach it by way of somewhere else. */
  public record Tap(String serverUrl, Detour detour) {}

  /** Opens a connection that shares nothing with the timed loads. */
  public interface Detour {
    /** Returns a load of one client, connected to {@code url}. */
    Load connect(String url) throws Exception;
  }

  /** What a style's number of clients means, and so which numbers are tried. */
  public enum Kind {
    /** Optime's blocking threads. Each number that was asked for is measured. */
    THREADS,
    /** Optime's asynchronous transactions. Each number that was asked for is measured. */
    IN_FLIGHT,
    /** A peer's connections, one transaction on each. The best number is measured. */
    CLIENTS,
    /** A peer's connections, which share a number in flight. The best number is measured. */
    PIPELINES,
    /** One thread, whatever was asked for. */
    ALONE;

    boolean isPeer() {
      return this == CLIENTS || this == PIPELINES;
    }

    String describe(int count) {
      return switch (this) {
        case THREADS, ALONE -> count == 1 ? "1 thread" : count + " threads";
        case IN_FLIGHT -> count + " in flight";
        case CLIENTS -> count == 1 ? "1 client" : count + " clients";
        case PIPELINES -> count == 1 ? "1 pipeline" : count + " pipelines";
      };
    }
  }

  /** Opens the connections of a load. */
  public interface Connector {
    /** Returns a load of {@code count} clients. */
    Load connect(int count) throws Exception;
  }
}
