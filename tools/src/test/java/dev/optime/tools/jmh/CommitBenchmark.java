package dev.optime.tools.jmh;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Optime;
import dev.optime.Table;
import dev.optime.engine.Server;
import dev.optime.tools.process.TemporaryFolder;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** The time that one client takes to commit, over loopback to a server in the same JVM. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 5, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(value = 1, jvmArgsAppend = "--enable-native-access=ALL-UNNAMED")
public class CommitBenchmark {
  private static final Table<Long, Long> ACCOUNTS = Table.of("accounts", Codec.LONG, Codec.LONG);

  @Param({"memory", "disk"})
  public String storage;

  private TemporaryFolder folder;
  private Server server;
  private Client client;

  @Setup
  public void start() {
    folder = TemporaryFolder.create("jmh");
    Server.Builder builder = Server.builder().port(0);
    server = (storage.equals("disk") ? builder.data(folder.path()) : builder.memoryOnly()).start();
    client = Optime.connect(server.url());
    // Creates the two accounts.
    oneShot();
  }

  @TearDown
  public void stop() {
    client.close();
    server.close();
    folder.close();
  }

  /** Two round trips. */
  @Benchmark
  public void transfer() {
    client.run(
        transaction -> {
          List<Long> balances = transaction.readAll(ACCOUNTS, List.of(1L, 2L));
          transaction.write(ACCOUNTS, 1L, balances.get(0) - 1);
          transaction.write(ACCOUNTS, 2L, balances.get(1) + 1);
          return null;
        });
  }

  /** One round trip. */
  @Benchmark
  public void oneShot() {
    client.run(
        transaction -> {
          transaction.add(ACCOUNTS, 1L, -1);
          transaction.add(ACCOUNTS, 2L, 1);
          return null;
        });
  }
}
