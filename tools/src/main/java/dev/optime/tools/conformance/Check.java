package dev.optime.tools.conformance;

import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * One thing that a rule promises.
 *
 * @param alone whether it would upset the checks beside it
 */
record Check(String rule, String title, boolean alone, Consumer<Probe> body) {
  /** Returns every check, in the order of the rules. */
  static List<Check> all() {
    return Stream.of(
            FrameChecks.all(),
            SocketChecks.all(),
            TableChecks.all(),
            StreamChecks.all(),
            TransactionChecks.all(),
            LimitChecks.all(),
            ScopeChecks.all(),
            OutcomeChecks.all(),
            AdminChecks.all(),
            ConflictChecks.all(),
            CapacityChecks.all(),
            AccessChecks.all(),
            CommandChecks.all(),
            ClusterChecks.all())
        .flatMap(List::stream)
        .sorted(Comparator.comparingInt(Check::rank))
        .toList();
  }

  static Check script(String rule, String title, String script) {
    return check(rule, title, probe -> probe.play(script));
  }

  static Check check(String rule, String title, Consumer<Probe> body) {
    return new Check(rule, title, false, body);
  }

  static Check alone(String rule, String title, Consumer<Probe> body) {
    return new Check(rule, title, true, body);
  }

  /** Names a promise that no client can put to the test, so that the report owns up to it. */
  static Check unseen(String rule, String title, String reason) {
    return check(
        rule,
        title,
        probe -> {
          throw new Skip(reason);
        });
  }

  boolean isUnder(String ruleOrSection) {
    return rule.equals(ruleOrSection) || rule.startsWith(ruleOrSection + ".");
  }

  /** Returns it as a check of what section 12 lets a cluster with several shards do otherwise. */
  Check unlessSharded() {
    return new Check(
        rule,
        title,
        alone,
        probe -> {
          Frame reply = probe.wire().ask(1, "COMMAND [member list]");
          Skip.unless(
              reply.message() != Message.REPORT
                  || Reports.rows(reply, "members", "shard").stream()
                      .allMatch(row -> "0".equals(row.get("shard"))),
              "several shards may answer otherwise (section 12)");
          body.accept(probe);
        });
  }

  private int rank() {
    String[] parts = rule.split("\\.", 2);
    return 1000 * Integer.parseInt(parts[0]) + Integer.parseInt(parts[1]);
  }
}
