package dev.optime.tools.bench.peer;

import dev.optime.tools.bench.Books;
import dev.optime.tools.bench.Deployment;
import dev.optime.tools.bench.Style;
import dev.optime.tools.bench.Target;
import dev.optime.tools.bench.Threads;
import dev.optime.tools.bench.Workload;
import dev.optime.tools.process.Child;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import redis.clients.jedis.Connection;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.Protocol.Command;

/** Redis with an append-only file that is synced before each reply. */
public final class RedisTarget implements Target {
  private static final String PROGRAM = "redis-server";
  private static final int TIMEOUT_MILLIS = 60_000;

  @Override
  public String name() {
    return "Redis";
  }

  @Override
  public Optional<String> missing() {
    return Programs.onPath(PROGRAM).isPresent()
        ? Optional.empty()
        : Optional.of(PROGRAM + " is not on the PATH");
  }

  @Override
  public Deployment start(Setup setup) throws IOException {
    int port = Child.freePort();
    List<String> command = new ArrayList<>(List.of(PROGRAM));
    command.addAll(List.of("--bind", Child.LOOPBACK, "--port", Integer.toString(port)));
    command.addAll(List.of("--dir", setup.folder().toString(), "--save", ""));
    command.addAll(List.of("--appendonly", "yes", "--appendfsync", "always"));
    // A rewrite would go on into another target's turn. Redis is only faster without it.
    command.addAll(List.of("--auto-aof-rewrite-percentage", "0"));
    Child child = Child.serve(PROGRAM, command, "Ready to accept connections", line -> {});
    return new Running(setup, child, port);
  }

  private record Running(Setup setup, Child child, int port) implements Deployment {
    @Override
    public String version() {
      try (Connection connection = connect()) {
        connection.sendCommand(Command.INFO, "server");
        return connection
            .getBulkReply()
            .lines()
            .filter(line -> line.startsWith("redis_version:"))
            .map(line -> line.replace("redis_version:", "Redis "))
            .findFirst()
            .orElse("Redis");
      }
    }

    @Override
    public List<ProcessHandle> processes() {
      return List.of(child.handle());
    }

    @Override
    public void populate() {
      try (Connection connection = connect()) {
        if (setup.workload() == Workload.SCAN) {
          RedisSets.populate(connection, setup.accounts());
        } else {
          RedisStrings.populate(connection, setup.accounts());
        }
      }
    }

    @Override
    public List<Style> styles() {
      if (setup.workload() == Workload.ONE_SHOT) {
        return List.of(
            new Style(
                "Redis Lua",
                Style.Kind.PIPELINES,
                count -> {
                  int depth = Math.max(1, setup.inFlight() / count);
                  return Threads.of(count, () -> new RedisPipeline(connect(), depth));
                }));
      }
      boolean ordered = setup.workload() == Workload.SCAN;
      return List.of(
          new Style(
              "Redis WATCH",
              Style.Kind.CLIENTS,
              count ->
                  Threads.of(
                      count,
                      () -> ordered ? new RedisSets(connect()) : new RedisStrings(connect()))));
    }

    @Override
    public void readInto(Books books) {
      try (Connection connection = connect()) {
        if (setup.workload() == Workload.SCAN) {
          RedisSets.readInto(books, connection, setup.accounts());
        } else {
          RedisStrings.readInto(books, connection, setup.accounts());
        }
      }
    }

    @Override
    public void close() {
      child.stop();
    }

    private Connection connect() {
      return new Connection(
          new HostAndPort(Child.LOOPBACK, port),
          DefaultJedisClientConfig.builder().resp2().timeoutMillis(TIMEOUT_MILLIS).build());
    }
  }
}
