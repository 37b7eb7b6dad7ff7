package dev.optime.tools.bench;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.tools.process.Closing;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Optime under one scheme, driven by one shared client or, if {@code raw}, by bare frames. {@code
 * shards} is 0 for a single server, and otherwise that of a cluster.
 */
public record OptimeTarget(
    String scheme, boolean raw, int shards, int scale, Function<Path, Server> launcher)
    implements Target {
  static final Table<Long, Long> ACCOUNTS = Table.of("accounts", Codec.LONG, Codec.LONG);

  private static final int POPULATE_BATCH_ROWS = 1_000;

  /** The workloads that draw two of many accounts, and so can keep to one shard or span two. */
  private static final Set<Workload> PAIRED = Set.of(Workload.TRANSFER, Workload.ONE_SHOT);

  private static final Api BLOCKING =
      (client, count) -> Threads.of(count, () -> new OptimeSession(client));

  /** A server or a cluster that is ready, and how to stop it. */
  public record Server(String url, List<ProcessHandle> processes, Runnable stop) {
    /** A single server. */
    public Server(String url, ProcessHandle process, Runnable stop) {
      this(url, List.of(process), stop);
    }
  }

  /** A single server. */
  public OptimeTarget(String scheme, boolean raw, Function<Path, Server> launcher) {
    this(scheme, raw, 0, 1, launcher);
  }

  @Override
  public String name() {
    String shape = shards == 0 ? "" : shards == 1 ? ", 3 members" : ", " + shards + " shards";
    return "Optime "
        + scheme
        + shape
        + (scale > 1 ? ", " + scale + "x accounts" : "")
        + (raw ? ", raw" : "");
  }

  @Override
  public Deployment start(Setup setup) {
    Server server = launcher.apply(setup.folder());
    try {
      return new Running(name(), raw, shards, setup, server, Optime.connect(server.url()));
    } catch (RuntimeException e) {
      server.stop().run();
      throw e;
    }
  }

  private record Running(
      String name, boolean raw, int shards, Setup setup, Server server, Client client)
      implements Deployment {
    @Override
    public String version() {
      return name;
    }

    @Override
    public List<ProcessHandle> processes() {
      return server.processes();
    }

    @Override
    public void populate() {
      int accounts = setup.accounts();
      try (Connection connection = client.connection()) {
        for (int first = 0; first < accounts; first += POPULATE_BATCH_ROWS) {
          connection.begin();
          for (int i = first; i < Math.min(accounts, first + POPULATE_BATCH_ROWS); i++) {
            connection.write(ACCOUNTS, Accounts.key(i), Accounts.OPENING_BALANCE);
          }
          connection.commit();
        }
      }
    }

    @Override
    public List<Style> styles() {
      if (raw) {
        return List.of(
            new Style(
                name,
                Style.Kind.IN_FLIGHT,
                count -> RawClient.load(Endpoint.of(server.url()), count),
                new Style.Tap(server.url(), url -> RawClient.load(Endpoint.of(url), 1))));
      }
      if (shards == 0) {
        return List.of(
            tapped(Style.Kind.THREADS, BLOCKING), tapped(Style.Kind.IN_FLIGHT, OptimeFlights::new));
      }
      if (shards == 1 || !PAIRED.contains(setup.workload())) {
        return untapped(name, Pairing.ANY).toList();
      }
      Shards placed = new Shards(shards, setup.accounts());
      return Stream.concat(
              untapped(name + ", single-shard", placed.within()),
              untapped(name + ", cross-shard", placed.across()))
          .toList();
    }

    /** A cluster's client would follow a redirect past the relay that counts its traffic. */
    private Stream<Style> untapped(String title, Pairing pairing) {
      return Stream.of(
          new Style(
              title, Style.Kind.THREADS, count -> BLOCKING.load(client, count), null, pairing),
          new Style(
              title,
              Style.Kind.IN_FLIGHT,
              count -> new OptimeFlights(client, count),
              null,
              pairing));
    }

    private Style tapped(Style.Kind kind, Api api) {
      Style.Detour detour =
          url -> {
            Client own = Optime.connect(url);
            return new Owning(api.load(own, 1), own);
          };
      return new Style(
          name, kind, count -> api.load(client, count), new Style.Tap(server.url(), detour));
    }

    @Override
    public void readInto(Books books) {
      try (Connection connection = client.connection()) {
        connection.beginReadOnly();
        for (Map.Entry<Long, Long> row : connection.scan(ACCOUNTS, Range.all())) {
          books.addRow(row.getKey(), row.getValue());
        }
      }
    }

    @Override
    public void close() {
      try {
        new Closing(client).close();
      } finally {
        server.stop().run();
      }
    }
  }

  private interface Api {
    Load load(Client client, int count) throws Exception;
  }

  /** A load that closes its client too. */
  private record Owning(Load load, Client client) implements Load {
    @Override
    public int clients() {
      return load.clients();
    }

    @Override
    public void start(Turn turn) {
      load.start(turn);
    }

    @Override
    public void close() {
      load.close();
      new Closing(client).close();
    }
  }

  static long balance(List<@Nullable Long> balances, int index) {
    return Objects.requireNonNull(balances.get(index), "an account has vanished");
  }

  static Range<Long> range(Work.Scan scan) {
    return Range.of(scan.from(), null).limit(Work.Scan.ROWS);
  }

  static long insertedKey(Work.Scan scan, Iterable<Map.Entry<Long, Long>> rows) {
    int count = 0;
    long lastKey = 0;
    for (Map.Entry<Long, Long> row : rows) {
      count++;
      lastKey = row.getKey();
    }
    return scan.insertedKey(count, lastKey);
  }
}
