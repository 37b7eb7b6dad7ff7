package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.alone;
import static dev.optime.tools.conformance.Check.check;

import java.util.List;

/** Section 12. The other checks run on the leader, which {@link Run#findLeader} has found. */
final class ClusterChecks {
  private ClusterChecks() {}

  static List<Check> all() {
    return List.of(
        check("12.1", "Another member names the leader, and closes", ClusterChecks::redirect),
        alone("12.2", "A deposed leader's open transactions abort", ClusterChecks::deposed),
        alone(
            "12.3",
            "The next leader knows the outcomes and the prepared transactions",
            probe -> {
              needElection(probe);
              OutcomeChecks.restart(probe);
            }));
  }

  private static void redirect(Probe probe) {
    Wire wire = probe.silent(probe.options.server());
    Frame answer = wire.ask(0, "HELLO 1 1 0 " + probe.database());
    Skip.unless(
        answer.message() == Message.REDIRECT, "needs the URL of a member that does not lead");
    wire.expect(0, "closed");
    String leader = (String) answer.fields().getOrDefault("leader", "");
    Skip.unless(!leader.isEmpty(), "the member has lost sight of the leader");
    probe.silent(probe.options.server().at(leader)).greet(probe.database());
  }

  private static void deposed(Probe probe) {
    needElection(probe);
    probe.play(
        """
        1: BEGIN; WRITE t k v; COMMIT -> OK
        1: BEGIN; WRITE t k w; LOCK t none +exclusive; FLUSH -> OK
        """);
    probe.restart(() -> probe.wire().expect(0, "closed"));
    probe.play("1: BEGIN; READ t [k] -> VALUES [v]");
  }

  private static void needElection(Probe probe) {
    Skip.unless(
        probe.options.restart() != null
            && (!probe.server().equals(probe.options.server())
                || probe.wire().ask(1, "COMMAND [member list]").message() == Message.REPORT),
        "needs a cluster, and --restart");
  }
}
