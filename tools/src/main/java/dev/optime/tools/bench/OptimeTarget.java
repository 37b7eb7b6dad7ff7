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
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Optime under one scheme, driven through the public API by one shared client. */
public record OptimeTarget(String scheme, Function<Path, Server> launcher) implements Target {
  static final Table<Long, Long> ACCOUNTS = Table.of("accounts", Codec.LONG, Codec.LONG);

  private static final int POPULATE_BATCH_ROWS = 1_000;

  /** A server that is ready, and how to stop it. */
  public record Server(String url, ProcessHandle process, Runnable stop) {}

  @Override
  public String name() {
    return "Optime " + scheme;
  }

  @Override
  public Deployment start(Setup setup) {
    Server server = launcher.apply(setup.folder());
    try {
      return new Running(name(), setup.accounts(), server, Optime.connect(server.url()));
    } catch (RuntimeException e) {
      server.stop().run();
      throw e;
    }
  }

  private record Running(String name, int accounts, Server server, Client client)
      implements Deployment {
    @Override
    public String version() {
      return name;
    }

    @Override
    public ProcessHandle process() {
      return server.process();
    }

    @Override
    public void populate() {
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
      return List.of(
          new Style(
              name,
              Style.Kind.THREADS,
              count -> Threads.of(count, () -> new OptimeSession(client))),
          new Style(name, Style.Kind.IN_FLIGHT, count -> new OptimeFlights(client, count)));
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
