package dev.optime.tools.history;

import dev.optime.engine.Backstage;
import dev.optime.engine.Server;
import dev.optime.engine.scheme.Schemes;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.Arguments;

/** The ways to set up a server that take different paths through it. */
public enum Deployment {
  MEMORY,
  MEMORY_EVICTING,
  DURABLE,
  DURABLE_EVICTING;

  /** Names {@link #underEveryScheme} for {@code @MethodSource}. */
  public static final String ALL = "dev.optime.tools.history.Deployment#underEveryScheme";

  /** Returns every pair of a scheme's name and a deployment. */
  public static Stream<Arguments> underEveryScheme() {
    return Schemes.names().stream()
        .flatMap(scheme -> Arrays.stream(values()).map(each -> Arguments.of(scheme, each)));
  }

  /** Describes such a server, on a free port and with several event loops. */
  public Server.Builder server(String scheme, Path folder) {
    Server.Builder builder = Server.builder().port(0).scheme(scheme).set("eventLoops", "3");
    builder =
        this == DURABLE || this == DURABLE_EVICTING ? builder.data(folder) : builder.memoryOnly();
    return evicts() ? builder.set("cacheBytes", "1") : builder;
  }

  /** Evicts without pause until closed, if this is such a deployment. A timer is far too slow. */
  public Crowd pressure(Server server) {
    Crowd crowd = new Crowd();
    if (evicts()) {
      crowd.repeat(() -> Backstage.evictNow(server));
    }
    return crowd;
  }

  private boolean evicts() {
    return this == MEMORY_EVICTING || this == DURABLE_EVICTING;
  }
}
