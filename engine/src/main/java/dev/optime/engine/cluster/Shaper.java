package dev.optime.engine.cluster;

import dev.optime.engine.cluster.Report.Part;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.server.RaftServer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves one shard that this member leads towards the roster, a step at a time. Members are added
 * before any is removed, so a shard never has fewer copies than it should. The steward owns it.
 */
final class Shaper {
  private static final Logger LOGGER = LoggerFactory.getLogger(Node.class);

  /** How long the member that should lead must have been ready. It also spaces the attempts. */
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(2);

  /**
   * A member whose report is within this many entries has caught up, as far as reports can tell.
   */
  private static final long CLOSE_ENTRIES = 1000;

  /** A leader that has a majority, and yet has committed nothing for this long, makes way. */
  private static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final String self;
  private final Shard shard;
  private CompletableFuture<?> step = CompletableFuture.completedFuture(null);
  private long unreadyNanos = System.nanoTime();
  private long lastNextIndex;
  private long lastCommitIndex;
  private long progressNanos = System.nanoTime();

  Shaper(String self, Shard shard) {
    this.self = self;
    this.shard = shard;
  }

  void turn(Survey survey) {
    Part own = survey.part(self, shard.number);
    if (own != null) {
      stepDownIfStalled(own);
    }
    if (own == null || !own.serving()) {
      shard.replica.postponeSnapshots(false);
      unreadyNanos = System.nanoTime();
      return;
    }
    helpStragglers(survey, own);
    if (step.isDone() && own.settled() && survey.roster().version() > 0) {
      takeStep(survey, own);
    }
  }

  /**
   * Ratis stops counting a follower's answers if it has had to restart the thread that feeds it.
   */
  private void stepDownIfStalled(Part own) {
    RaftServer.Division division = shard.group().division;
    long committed = division.getRaftLog().getLastCommittedIndex();
    if (!division.getInfo().isLeader()
        || committed != lastCommitIndex
        || committed + 1 >= own.nextIndex()) {
      lastCommitIndex = committed;
      progressNanos = System.nanoTime();
    } else if (System.nanoTime() - progressNanos > STALL_NANOS) {
      LOGGER.warn("Giving up the lead of shard {}, which has stopped committing", shard.number);
      progressNanos = System.nanoTime();
      step = shard.group().stepDown();
    }
  }

  private void helpStragglers(Survey survey, Part own) {
    long shortest = own.nextIndex();
    for (String member : survey.keepers(shard.number)) {
      Part part = survey.part(member, shard.number);
      shortest = part == null ? shortest : Math.min(shortest, part.nextIndex());
    }
    shard.replica.postponeSnapshots(shortest <= shard.replica.snapshotIndex());
    // Ratis goes on believing that a member has what it once had, until it has more to send.
    if (shortest == 0 && lastNextIndex == own.nextIndex()) {
      shard.nudge();
    }
    lastNextIndex = own.nextIndex();
  }

  private void takeStep(Survey survey, Part own) {
    List<String> wanted = survey.keepers(shard.number);
    List<RaftPeer> peers = new ArrayList<>(shard.group().division.getRaftConf().getCurrentPeers());
    for (Member member : survey.roster().keepers(shard.number, survey.shards())) {
      if (!own.keepers().contains(member.id()) && survey.part(member.id(), shard.number) != null) {
        peers.add(member.peer());
        configure(peers);
        return;
      }
    }
    if (!own.keepers().containsAll(wanted)) {
      return;
    }
    if (!wanted.contains(self)) {
      String successor = survey.successor(shard.number, wanted, self);
      handOverIfReady(survey, own, successor);
    } else if (own.keepers().size() > wanted.size()) {
      if (survey.hasMajority(wanted)) {
        peers.removeIf(peer -> !wanted.contains(Member.idOf(peer.getId())));
        configure(peers);
      }
    } else if (survey.shards() > 1 && !wanted.get(0).equals(self)) {
      handOverIfReady(survey, own, wanted.get(0));
    }
  }

  private void handOverIfReady(Survey survey, Part own, @Nullable String successor) {
    Part part = successor == null ? null : survey.part(successor, shard.number);
    if (successor == null
        || part == null
        || part.keepersIndex() < own.keepersIndex()
        || part.nextIndex() < own.nextIndex() - CLOSE_ENTRIES) {
      unreadyNanos = System.nanoTime();
    } else if (System.nanoTime() - unreadyNanos > PATIENCE_NANOS) {
      step = shard.handOver(successor);
    }
  }

  private void configure(List<RaftPeer> peers) {
    step =
        shard
            .group()
            .configure(peers)
            .exceptionally(
                failure -> {
                  LOGGER.warn(
                      "Could not change who keeps shard {}, and will try again: {}",
                      shard.number,
                      failure.getMessage());
                  return null;
                });
  }
}
