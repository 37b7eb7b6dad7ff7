package dev.optime.tools.history;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Optime;
import dev.optime.engine.PlantedBug;
import dev.optime.engine.Server;
import dev.optime.tools.history.Transaction.Outcome;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Checks what concurrent clients see of a real server. */
class HistoryTest {
  private static final int HISTORIES = Integer.getInteger("optime.histories", 2);
  private static final int TRANSACTIONS = 600;

  /** A planted bug usually shows in the first. */
  private static final int MAX_HISTORIES_TO_CATCH = 200;

  @TempDir Path folder;

  @ParameterizedTest
  @MethodSource(Deployment.ALL)
  void runsAreStrictlySerializable(String scheme, Deployment deployment) throws Exception {
    long first = Seeds.forTest("histories of " + scheme + ", " + deployment);
    withSockets(
        deployment,
        deployment.server(scheme, folder),
        sockets -> {
          long committed = 0;
          long aborted = 0;
          for (long seed = first; seed < first + HISTORIES; seed++) {
            History history = SocketRun.record(sockets, seed, TRANSACTIONS);
            assertThat(Checker.check(history)).as("seed %d", seed).isEmpty();
            // A server that refused everything would be serializable too.
            assertThat(history.count(Outcome.COMMITTED))
                .as("commits of seed %d", seed)
                .isGreaterThan(TRANSACTIONS / 4);
            committed += history.count(Outcome.COMMITTED);
            aborted += history.count(Outcome.ABORTED);
          }
          System.out.printf("  checked %,d committed and %,d aborted%n", committed, aborted);
        });
  }

  @ParameterizedTest
  @EnumSource
  void plantedBugIsCaught(PlantedBug bug) throws Exception {
    long first = Seeds.forTest("histories with " + bug);
    withSockets(
        Deployment.MEMORY,
        bug.plantIn(Deployment.MEMORY.server(PlantedBug.SCHEME, folder)),
        sockets -> {
          Optional<Violation> violation = Optional.empty();
          int runs = 0;
          while (violation.isEmpty() && runs < MAX_HISTORIES_TO_CATCH) {
            violation = Checker.check(SocketRun.record(sockets, first + runs++, TRANSACTIONS));
          }
          assertThat(violation.map(Violation::kind).orElse(null))
              .isIn(Violation.Kind.NOT_SERIALIZABLE, Violation.Kind.TORN_VIEW);
          System.out.println("  caught in history " + runs + ": " + violation.orElseThrow());
        });
  }

  private static void withSockets(
      Deployment deployment, Server.Builder builder, Consumer<List<Client>> test) throws Exception {
    try (Server server = builder.start();
        Crowd unused = deployment.pressure(server);
        Client first = Optime.connect(server.url());
        Client second = Optime.connect(server.url());
        Client third = Optime.connect(server.url())) {
      test.accept(List.of(first, second, third));
    }
  }
}
