package dev.optime.tools.lab;

import dev.optime.Client;
import dev.optime.Optime;
import dev.optime.engine.Probe;
import dev.optime.tools.process.Closing;
import java.time.Duration;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** One point of a chart: a mix under a scheme, on a database of its own. */
record Trial(String scheme, Mix mix) {
  /** All clients start together, so a sixth as long again is first run and not counted. */
  private static final int SETTLING_DIVISOR = 6;

  /** How much longer a trial may go on to see as many transactions end as it has clients. */
  private static final Duration MAX_OVERTIME = Duration.ofSeconds(5);

  private static final long SAMPLE_MILLIS = 2;
  private static final long CHECK_MILLIS = 20;

  /** Runs it for {@code length}, and samples the suspended lists if there is a probe. */
  Measurement run(Site site, Duration length, @Nullable Probe probe) throws InterruptedException {
    try (Scratch scratch = Scratch.create(site.admin(), scheme);
        Closing closing = new Closing(Optime.connect(scratch.url(site.url())))) {
      Client client = closing.client();
      fill(client);
      Score score = new Score(mix.clients());
      // The seed is fixed so that every scheme meets the same shares and transactions.
      SplittableRandom seeds = new SplittableRandom(1);
      List<Actor> actors = new ArrayList<>();
      for (int number = 0; number < mix.clients(); number++) {
        actors.add(new Actor(number, client.asyncConnection(), mix, score, seeds.nextLong()));
      }
      try {
        actors.forEach(Actor::begin);
        Thread.sleep(length.dividedBy(SETTLING_DIVISOR).toMillis());
        return watch(score, length, probe);
      } finally {
        actors.forEach(Actor::stop);
      }
    }
  }

  private void fill(Client client) {
    client.run(
        tx -> {
          for (long key = 0; key < mix.entries(); key++) {
            tx.write(Actor.ENTRIES, key, 0L);
          }
          return mix.entries();
        });
  }

  private Measurement watch(Score score, Duration length, @Nullable Probe probe)
      throws InterruptedException {
    IntSummaryStatistics lengths = new IntSummaryStatistics();
    long samples = 0;
    long limitNanos = length.plus(MAX_OVERTIME).toNanos();
    long elapsedNanos;
    score.reset();
    long startNanos = System.nanoTime();
    do {
      Thread.sleep(probe == null ? CHECK_MILLIS : SAMPLE_MILLIS);
      score.check();
      if (probe != null) {
        probe.suspendedLengths().forEach(lengths::accept);
        samples++;
      }
      elapsedNanos = System.nanoTime() - startNanos;
    } while (elapsedNanos < (score.attempts() < mix.clients() ? limitNanos : length.toNanos()));
    return score.measurement(elapsedNanos / 1e9, Measurement.Lists.of(lengths, samples));
  }
}
