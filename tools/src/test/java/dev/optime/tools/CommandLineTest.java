package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.Server;
import dev.optime.tools.Invocation.Outcome;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class CommandLineTest {
  static Set<String> commands() {
    return Main.commandLine().getSubcommands().keySet();
  }

  @ParameterizedTest
  @MethodSource("commands")
  void helpHasAnExample(String command) {
    Outcome outcome = run(command + " --help");

    assertThat(outcome.exitCode()).isZero();
    assertThat(outcome.out()).containsSubsequence("Examples:", "  optime " + command);
    assertThat(outcome.out()).doesNotContain("${", "null");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                                 | Commands:
          serv                               | Did you mean: optime serve
          serve                              | give --data DIR, or --memory
          serve --data=                      | --data is empty
          serve --memory --data x            | not both
          serve --memory --port 65536        | --port must be a whole number from 0 to 65535
          serve --memory --port many         | many
          serve --memory --scheme hopeful    | there is no scheme 'hopeful'; choose from
          serve --memory --set colour=blue   | colour
          serve --memory --set colour        | KEY=VALUE
          serve --memory --loud              | --loud
          serve --memory --scheme forward:x  | forward has no option "x"
          database                           | Missing required subcommand
          database scheme URL main           | SCHEME
          table create URL accounts          | KEY_CODEC
          demo now                           | now
          bench --workloads cold             | there is no workload 'cold'
          bench --targets oracle             | there is no target 'oracle'
          bench --schemes backward,hopeful   | there is no scheme 'hopeful'
          bench --threads 1,0                | --threads must be from 1
          bench --peer-clients ,             | a list needs at least one item
          bench --seconds NaN                | --seconds must be from
          bench --accounts 5                 | --accounts must be from 100
          bench --set colour=blue            | colour
          bench --dir no/such/folder         | --dir must be a folder that exists
          """)
  void aMistakeIsNamedWithoutAStackTrace(String line, String message) {
    Outcome outcome = run(line);

    assertThat(outcome.exitCode()).isEqualTo(2);
    assertThat(outcome.err()).contains(message).doesNotContain("\tat ", "Exception");
    assertThat(outcome.out()).isEmpty();
  }

  @Test
  void databasesAndTablesAreManagedAndTheirNamesStayText() {
    try (Server server = Server.builder().memoryOnly().port(0).start()) {
      String main = server.url();
      String shop = main.replace("/main", "/shop");
      String odd = "@|red%n${user.home}|@";
      assertPrints("database create " + main + " shop");
      assertPrints("database create " + main + " " + odd + " --scheme backward");
      assertPrints("database scheme " + main + " shop locking:wait-limit=500");
      assertPrints(
          "database list " + main,
          odd + "\tbackward",
          "main\tadaptive",
          "shop\tlocking:wait-limit=500");
      assertPrints("table create " + shop + " accounts string long");
      assertPrints("table create " + shop + " " + odd + " bytes json");
      assertPrints("table drop " + shop + " accounts");
      assertPrints("table list " + shop, odd + "\tbytes\tjson");
      assertPrints("table list " + main);
      assertPrints("database drop " + main + " shop");

      Outcome refused = run("table list " + shop);
      assertThat(refused.exitCode()).isEqualTo(1);
      assertThat(refused.err()).contains("there is no database named shop").hasLineCount(1);
    }
  }

  private static void assertPrints(String line, String... lines) {
    Outcome outcome = run(line);
    assertThat(outcome.exitCode()).as(outcome.err()).isZero();
    assertThat(outcome.out().lines()).containsExactly(lines);
  }

  private static Outcome run(String line) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode =
        Main.commandLine()
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(line.isEmpty() ? new String[0] : line.split(" ", -1));
    return new Outcome(exitCode, out.toString(), err.toString());
  }
}
