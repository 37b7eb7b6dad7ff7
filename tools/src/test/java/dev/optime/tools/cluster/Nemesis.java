package dev.optime.tools.cluster;

import static dev.optime.tools.cluster.Rig.PROBES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.tools.ClusterProcesses;
import dev.optime.tools.cluster.Network.Cut;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;

/** Commits the faults, and checks what each alone promises. The test's thread owns it. */
final class Nemesis {
  private static final String MAIN = "main";
  private static final Duration SHORT_TIMEOUT = Duration.ofSeconds(1);

  /** Only a call that ignored its timeout would take this long, however busy the machine is. */
  private static final Duration FAR_TOO_LONG = Duration.ofSeconds(25);

  /** Long enough for a follower to stand for election, which must do no harm when it is back. */
  private static final Duration MIN_ABSENCE = Duration.ofMillis(2_500);

  private final Rig rig;
  private final ClusterProcesses cluster;
  private final Client probe;
  private final Runnable awaitProgress;
  private final SplittableRandom random;

  /** {@code awaitProgress} returns once every database has committed some more. */
  Nemesis(Rig rig, Client probe, Runnable awaitProgress, SplittableRandom random) {
    this.rig = rig;
    this.cluster = rig.cluster;
    this.probe = probe;
    this.awaitProgress = awaitProgress;
    this.random = random;
  }

  /** Returns how long after the fault a new transaction had committed on every shard. */
  Duration commit(Fault fault) throws IOException, InterruptedException {
    int shard = random.nextInt(rig.shards);
    String leader = cluster.leader(shard);
    // With shards, this follower of one is likely to lead another.
    String follower = rig.allBut(leader).get(random.nextInt(cluster.members().size() - 1));
    return switch (fault) {
      case KILL_LEADER -> kill(leader);
      case KILL_FOLLOWER -> kill(follower);
      case FREEZE_LEADER -> freeze(leader);
      case FREEZE_FOLLOWER -> freeze(follower);
      case BLACK_HOLE_LEADER -> isolate(leader, Cut.BLACK_HOLE);
      case RESET_LEADER -> isolate(leader, Cut.RESET);
      case BLACK_HOLE_FOLLOWER -> isolate(follower, Cut.BLACK_HOLE);
      case RESET_FOLLOWER -> isolate(follower, Cut.RESET);
      case DEPOSE_LEADER -> depose(shard);
      case KILL_MAJORITY -> killMajority(follower);
      case KILL_ALL -> killAll();
      case JOIN -> {
        cluster.join();
        yield resumption();
      }
      case JOIN_AND_KILL -> {
        cluster.join();
        yield kill(leader);
      }
    };
  }

  private Duration kill(String member) {
    long startNanos = System.nanoTime();
    cluster.kill(List.of(member));
    Duration outage = resumption(startNanos);
    cluster.start(List.of(member));
    return outage;
  }

  private Duration freeze(String member) throws InterruptedException {
    cluster.freeze(member);
    Duration outage = outlastElectionTimeout();
    cluster.thaw(member);
    return outage;
  }

  private Duration isolate(String member, Cut cut) throws InterruptedException {
    rig.network.isolate(List.of(member), cut);
    Duration outage = outlastElectionTimeout();
    rig.network.heal();
    return outage;
  }

  /**
   * A leader is asked for answers just after it is cut off, and then frozen, so that its own clock
   * cannot make it step down. It wakes to more requests, which were sent after another leader had
   * acknowledged a commit. It may acknowledge none of them.
   */
  private Duration depose(int shard) throws IOException, InterruptedException {
    long key = rig.keyOn(shard, 1);
    long value = random.nextLong();
    write(probe, key, value);
    String leader = cluster.leader(shard);
    try (Petitioner petitioner = new Petitioner(cluster.addresses().get(leader).port())) {
      if (!petitioner.greet()) {
        return depose(shard); // A busy machine has caused an election.
      }
      rig.network.isolate(List.of(leader), Cut.BLACK_HOLE);
      long startNanos = System.nanoTime();
      petitioner.read(key, "once it was cut off");
      petitioner.awaitReceipt();
      cluster.freeze(leader);

      Duration outage = resumption(startNanos);
      write(probe, key, value + 1);
      petitioner.read(key, "once it was replaced");
      petitioner.write(rig.keyOn(shard, 2), "once it was replaced");
      cluster.thaw(leader);
      // When it turns new clients away, it has stepped down and said all that it ever will.
      assertNoLeader(List.of(leader));
      petitioner.awaitReceipt();
      assertThat(petitioner.acknowledged()).as("what the deposed leader acknowledged").isEmpty();

      rig.network.heal();
      cluster.awaitSettled();
      assertThat(probe.<Long>run(tx -> tx.read(PROBES, key))).isEqualTo(value + 1);
      return outage;
    }
  }

  private Duration killMajority(String survivor) {
    cluster.kill(rig.allBut(survivor));
    assertNoLeader(cluster.members());
    cluster.start(rig.allBut(survivor));
    return resumption();
  }

  /** They come back unable to reach each other, which is one more way to have no majority. */
  private Duration killAll() {
    cluster.killAll();
    rig.network.isolate(cluster.members(), Cut.BLACK_HOLE);
    cluster.start(cluster.members());
    assertNoLeader(cluster.members());
    rig.network.heal();
    return resumption();
  }

  /**
   * No commit may succeed, each must fail in time, and the error has to become NO_LEADER. Until a
   * leader has noticed that it is alone, its clients can only be told of some other outage.
   */
  private void assertNoLeader(List<String> members) {
    long deadline = System.nanoTime() + Rig.PATIENCE.toNanos();
    while (true) {
      long startNanos = System.nanoTime();
      OptimeException refusal;
      try (Client client = rig.connect(members, MAIN, SHORT_TIMEOUT)) {
        rig.commitEverywhere(client);
        throw new AssertionError("A commit was acknowledged without a majority");
      } catch (OptimeException e) {
        refusal = Rig.outage(e);
      }
      assertThat(Duration.ofNanos(System.nanoTime() - startNanos)).isLessThan(FAR_TOO_LONG);
      if (refusal.code() == ErrorCode.NO_LEADER) {
        return;
      }
      assertThat(deadline - System.nanoTime()).as("time left after %s", refusal).isPositive();
    }
  }

  private Duration outlastElectionTimeout() throws InterruptedException {
    long startNanos = System.nanoTime();
    Duration outage = resumption(startNanos);
    TimeUnit.NANOSECONDS.sleep(startNanos + MIN_ABSENCE.toNanos() - System.nanoTime());
    return outage;
  }

  private Duration resumption() {
    return resumption(System.nanoTime());
  }

  private Duration resumption(long startNanos) {
    rig.commitEverywhere(probe);
    Duration outage = Duration.ofNanos(System.nanoTime() - startNanos);
    awaitProgress.run();
    return outage;
  }

  private static void write(Client client, long key, long value) {
    client.run(
        tx -> {
          tx.write(PROBES, key, value);
          return null;
        });
  }
}
