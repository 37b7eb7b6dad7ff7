package dev.optime.engine.cluster;

import java.io.IOException;
import java.security.SecureRandom;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** How a member whose folder belongs to no cluster comes to be in one. The steward owns it. */
final class Founding {
  /** How long it waits for all listed members, one of which may bring data, before most will do. */
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final Node.Setup setup;
  private final long startNanos = System.nanoTime();

  Founding(Node.Setup setup) {
    this.setup = setup;
  }

  /** Returns a new cluster for a folder that has data, which no existing cluster could take in. */
  Identity aroundData(Gossip gossip, int shards) throws IOException {
    List<CompletableFuture<Report>> answers = setup.others().stream().map(gossip::ask).toList();
    for (CompletableFuture<Report> answer : answers) {
      Report report = answer.exceptionally(unreachable -> null).join();
      if (report != null && report.identity() != null) {
        throw new IOException(
            "the data folder has data of its own, but the member "
                + report.member()
                + " is in a cluster already; start the member with the data first, and the others on empty folders");
      }
    }
    return new Identity(new SecureRandom().nextLong(), shards);
  }

  /** Returns the cluster that the others are in, or the one to found with them, or null for now. */
  @Nullable Identity decide(List<Report> others) {
    for (Report report : others) {
      if (report.identity() != null) {
        return report.identity();
      }
    }
    int listed = setup.members().size();
    long present = 1 + others.stream().filter(this::agrees).count();
    boolean patient = System.nanoTime() - startNanos < PATIENCE_NANOS;
    return present == listed || (!patient && 2 * present > listed) ? founded() : null;
  }

  /** Returns whether a member that is in no cluster yet would found the same one. */
  private boolean agrees(Report other) {
    return other.roster().members().equals(setup.members());
  }

  /**
   * Returns the configuration to start an empty replica with: the founders, none if the shard has a
   * history that it must be told first, or null if it cannot tell yet. A member that has lost its
   * disk must not vote as if the cluster were new.
   */
  @Nullable List<Member> founders(Identity identity, int shard, Survey survey) {
    boolean history =
        survey.reports().stream()
            .map(report -> report.part(shard))
            .anyMatch(part -> part != null && part.nextIndex() > 1);
    if (history || survey.roster().version() > 1 || identity.cluster() != founded().cluster()) {
      return List.of();
    }
    return survey.hasMajority(survey.keepers(shard))
        ? survey.roster().keepers(shard, identity.shards())
        : null;
  }

  private Identity founded() {
    return Identity.foundedBy(setup.members(), Math.max(1, setup.shards()));
  }

  /** Returns how a member that should be in one cluster with this one cannot be, if one cannot. */
  @Nullable String discord(@Nullable Identity own, Roster roster, List<Report> others) {
    for (Report other : others) {
      if (own == null && other.identity() == null && !agrees(other)) {
        return "cannot found a cluster with "
            + other.member()
            + ", whose list of members is not the same";
      }
      if (own != null
          && other.identity() != null
          && !own.equals(other.identity())
          && roster.find(other.member()) != null) {
        return "is not in the same cluster as "
            + other.member()
            + "; one of them needs an empty folder";
      }
    }
    return null;
  }
}
