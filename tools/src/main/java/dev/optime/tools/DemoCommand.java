package dev.optime.tools;

import dev.optime.Optime;
import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.process.Child;
import dev.optime.tools.process.Closing;
import dev.optime.tools.process.TemporaryFolder;
import dev.optime.tools.process.ToolException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code optime demo}. The main thread owns the options and the servers. */
@Command(
    name = "demo",
    description = {
      "Shows transfers surviving a crash.",
      "It starts a server on a temporary folder, moves money from many threads over TCP, kills the"
          + " server, restarts it, and checks that nothing was lost or done twice."
    },
    footer = {"  optime demo", "  optime demo --cluster"})
final class DemoCommand implements Callable<Integer> {
  private static final int TELLERS = 16;
  private static final int TICKS = 3;
  private static final int TICK_MILLIS = 500;

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Option(
      names = "--scheme",
      paramLabel = "NAME",
      converter = SchemeName.class,
      completionCandidates = SchemeName.class,
      description = "The scheme: ${COMPLETION-CANDIDATES}. Default: ${DEFAULT-VALUE}.")
  private String scheme = Schemes.DEFAULT;

  @Option(
      names = "--cluster",
      description = "Starts three members instead, and kills the leader for good.")
  private boolean cluster;

  @Override
  public Integer call() throws InterruptedException {
    Signals.interruptOnStop();
    try (TemporaryFolder folder = TemporaryFolder.create("demo")) {
      if (cluster) {
        loseTheLeader(folder.path());
      } else {
        restartTheServer(folder.path());
      }
    }
    return ExitCode.OK;
  }

  private void restartTheServer(Path folder) throws InterruptedException {
    out().printf("Starting a server on %s, with the scheme %s%n", folder, scheme);
    ServerProcess.Builder builder = ServerProcess.on(folder).scheme(scheme);
    try (ServerProcess first = builder.start();
        Closing closing = new Closing(Optime.connect(first.url()));
        Bank bank = new Bank(closing.client())) {
      out().printf("  ready at %s%n%n", first.url());
      open(bank);

      out().printf("%nKilling the server with SIGKILL, while the transfers go on%n");
      first.kill();
      long killedNanos = System.nanoTime();
      try (ServerProcess second = builder.port(first.port()).start()) {
        out().printf("  restarted at %s after %d ms%n%n", second.url(), millisSince(killedNanos));
        out().printf("The driver reconnects, and asks what became of the commits in flight%n");
        watch(bank);
        bank.finish();
        report(bank);
      }
    }
  }

  private void loseTheLeader(Path folder) throws InterruptedException {
    out().printf("Starting three members on %s, with the scheme %s%n", folder, scheme);
    // The survivors would fill the screen with warnings about the member that is gone.
    ClusterProcesses members =
        new ClusterProcesses(
            folder,
            1,
            Child.LOOPBACK,
            (id, builder) ->
                builder
                    .scheme(scheme)
                    .jvmOption("-Dorg.slf4j.simpleLogger.logFile=" + folder.resolve(id + ".log")));
    try {
      members.start(members.members());
      members.awaitSettled();
      out().printf("  ready at %s%n%n", members.url());
      try (Closing closing = new Closing(Optime.connect(members.url()));
          Bank bank = new Bank(closing.client())) {
        open(bank);

        String leader = members.leader(0);
        out().printf("%nKilling the leader, %s, with SIGKILL, while the transfers go on%n", leader);
        long killedNanos = System.nanoTime();
        members.kill(List.of(leader));
        bank.awaitProgress();
        out().printf("  commits resumed after %d ms%n", millisSince(killedNanos));
        out().printf("  %s is the leader now%n%n", members.leader(0));
        out()
            .printf("The driver has followed it, and asked what became of the commits in flight%n");
        watch(bank);
        bank.finish();
        report(bank);
      }
    } finally {
      members.killAll();
    }
  }

  private void open(Bank bank) throws InterruptedException {
    bank.open(TELLERS);
    out()
        .printf(
            Locale.ROOT,
            "%d threads are moving money among %d accounts, which hold %,d in all%n",
            TELLERS,
            Bank.ACCOUNTS,
            Bank.TOTAL);
    watch(bank);
  }

  private static long millisSince(long nanos) {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - nanos);
  }

  private void watch(Bank bank) throws InterruptedException {
    bank.awaitProgress();
    for (int tick = 0; tick < TICKS; tick++) {
      Thread.sleep(TICK_MILLIS);
      out().printf(Locale.ROOT, "  %,8d transfers committed%n", bank.acknowledged());
    }
  }

  private void report(Bank bank) {
    out().printf("%nChecking the books%n");
    List<Bank.Check> checks = bank.audit();
    for (Bank.Check check : checks) {
      out().printf("  %-6s %s%n", check.passed() ? "ok" : "FAILED", check.finding());
    }
    if (!checks.stream().allMatch(Bank.Check::passed)) {
      throw new ToolException("the books are wrong");
    }
    out().printf("%nNothing was lost, and nothing happened twice.%n");
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }
}
