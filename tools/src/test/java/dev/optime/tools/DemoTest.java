package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.engine.Server;
import dev.optime.tools.Invocation.Outcome;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoTest {
  @TempDir Path temporary;

  @Test
  void survivesTheCrashAndCleansUp() throws Exception {
    Outcome outcome = Invocation.run(Invocation.optime(temporary, "demo"));

    assertThat(outcome.err()).isEmpty();
    assertThat(outcome.out())
        .containsSubsequence("transfers committed", "SIGKILL", "restarted", "transfers committed")
        .contains("hold 100,000 of the original 100,000")
        .containsPattern("([1-9][0-9,]+) of \\1 acknowledged transfers happened exactly once");
    assertThat(outcome.exitCode()).isZero();
    assertThat(temporary).isEmptyDirectory();
  }

  @Test
  void survivesTheLeadersDeathAndCleansUp() throws Exception {
    Outcome outcome = Invocation.run(Invocation.optime(temporary, "demo", "--cluster"));

    assertThat(outcome.err()).isEmpty();
    assertThat(outcome.out())
        .containsSubsequence(
            "transfers committed",
            "SIGKILL",
            "commits resumed after",
            "is the leader now",
            "transfers committed")
        .contains("hold 100,000 of the original 100,000")
        .containsPattern("([1-9][0-9,]+) of \\1 acknowledged transfers happened exactly once");
    assertThat(outcome.exitCode()).isZero();
    assertThat(temporary).isEmptyDirectory();
  }

  @Test
  void cleansUpWhenItIsStopped() throws Exception {
    try (Invocation demo = new Invocation(Invocation.optime(temporary, "demo"))) {
      demo.awaitOut("transfers committed");
      List<ProcessHandle> servers = demo.handle().descendants().toList();

      demo.handle().destroy();

      Outcome outcome = demo.outcome();
      assertThat(outcome.err()).isEqualTo("optime: interrupted");
      assertThat(outcome.exitCode()).isEqualTo(130);
      assertThat(servers).noneMatch(ProcessHandle::isAlive);
      assertThat(temporary).isEmptyDirectory();
    }
  }

  @Test
  void theAuditCatchesPlantedFaults() throws Exception {
    try (Server server = Server.builder().memoryOnly().port(0).start();
        Client client = Optime.connect(server.url());
        Connection meddler = client.connection();
        Bank bank = new Bank(client)) {
      bank.open(2);
      bank.awaitProgress();
      bank.finish();
      assertThat(verdicts(bank)).containsExactly(true, true, true);

      meddler.add(Bank.BALANCES, 0L, -1);
      assertThat(verdicts(bank)).as("half a transfer").containsExactly(false, false, true);
      meddler.add(Bank.BALANCES, 1L, 1);
      assertThat(verdicts(bank)).as("a transfer from nowhere").containsExactly(true, false, true);

      meddler.add(Bank.RECEIPTS, 0L, 1);
      assertThat(verdicts(bank)).as("a doubled transfer").endsWith(false);
      meddler.delete(Bank.RECEIPTS, 0L);
      assertThat(verdicts(bank)).as("a lost transfer").endsWith(false);
      meddler.write(Bank.RECEIPTS, 0L, 1L);
      assertThat(verdicts(bank)).endsWith(true);
      meddler.write(Bank.RECEIPTS, bank.acknowledged(), 1L);
      assertThat(verdicts(bank)).as("one that was never acknowledged").endsWith(false);
    }
  }

  private static List<Boolean> verdicts(Bank bank) {
    return bank.audit().stream().map(Bank.Check::passed).toList();
  }
}
