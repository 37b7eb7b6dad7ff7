package dev.optime.tools.bench;

import dev.optime.tools.process.TemporaryFolder;
import dev.optime.tools.process.ToolException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/**
 * A target for the length of one workload: its folder, its server and its books. Every failure that
 * it reports names the target. The main thread owns it.
 */
final class Entrant implements AutoCloseable {
  private static final Duration IDLE_SAMPLE = Duration.ofMillis(100);
  private static final Duration IDLE_PROCESSOR_TIME = Duration.ofMillis(10);
  private static final int MAX_IDLE_SAMPLES = 50;
  private static final Duration MAX_TRAFFIC_SAMPLE = Duration.ofMillis(500);

  private final Target target;
  private final TemporaryFolder folder;
  private final Deployment deployment;
  private final WorkSource source;
  private final Books expected;
  private final Duration trafficSample;
  private final Map<Style, Traffic> traffic = new HashMap<>();

  private Entrant(Target target, TemporaryFolder folder, Deployment deployment, Plan plan) {
    this.target = target;
    this.folder = folder;
    this.deployment = deployment;
    this.source = new WorkSource(plan.workload(), plan.accounts() * target.scale());
    this.expected = Books.opening(plan.accounts() * target.scale());
    this.trafficSample = Collections.min(List.of(plan.turn(), MAX_TRAFFIC_SAMPLE));
  }

  static Entrant start(Target target, Plan plan) {
    TemporaryFolder folder = TemporaryFolder.create(plan.parentFolder(), "bench");
    try {
      Deployment deployment =
          blame(target, () -> target.start(plan.setup(folder.path(), target.scale())));
      return new Entrant(target, folder, deployment, plan);
    } catch (RuntimeException e) {
      folder.close();
      throw e;
    }
  }

  Target target() {
    return target;
  }

  /** Creates the accounts, and returns the ways to use them. */
  List<Style> populate() {
    return blame(
        target,
        () -> {
          deployment.populate();
          settle();
          return deployment.styles();
        });
  }

  String version() {
    return blame(target, deployment::version);
  }

  Load connect(Style style, int count) {
    return blame(target, () -> style.connector().connect(count));
  }

  /** Runs one turn, and returns once the machine is free for the next. */
  Tally takeTurn(Style style, Load load, Duration length, Pace pace) {
    return blame(
        target,
        () -> {
          Tally tally = run(style, load, length, pace);
          settle();
          return tally;
        });
  }

  /** Returns what one transaction sends and receives. The first call for a style runs a sample. */
  Optional<Traffic> traffic(Style style) {
    return Optional.ofNullable(style.tap())
        .map(
            tap ->
                traffic.computeIfAbsent(style, absent -> blame(target, () -> sample(style, tap))));
  }

  /** Says how the table differs from what the acknowledged commits should have left, if it does. */
  Optional<String> audit() {
    if (!target.keepsData()) {
      return Optional.empty();
    }
    return blame(
        target,
        () -> {
          Books found = new Books();
          deployment.readInto(found);
          return expected.discrepancy(found);
        });
  }

  @Override
  public void close() {
    try (folder) {
      deployment.close();
    }
  }

  private Traffic sample(Style style, Style.Tap tap) throws Exception {
    try (Meter meter = Meter.before(Endpoint.of(tap.serverUrl()));
        Load load = tap.detour().connect(meter.endpoint().url())) {
      // This leaves out the handshake, and what only a socket's first transactions send.
      run(style, load, trafficSample.dividedBy(4), new Pace.Sample());
      meter.reset();
      long commits = run(style, load, trafficSample, new Pace.Sample()).commits();
      if (commits == 0) {
        throw new ToolException("the sample of its traffic never started");
      }
      return meter.reading().per(commits);
    }
  }

  private Tally run(Style style, Load load, Duration length, Pace pace)
      throws InterruptedException {
    Tally tally = Turn.run(load, source.with(style.pairing()), length, pace);
    expected.addAll(tally.books());
    return tally;
  }

  /** Lets background work finish now, so that it does not slow another target's turn. */
  private void settle() throws Exception {
    deployment.tidy();
    // The members of a cluster are never quite idle, since they watch each other.
    Duration idle = IDLE_PROCESSOR_TIME.multipliedBy(deployment.processes().size());
    Duration before = processorTime();
    for (int sample = 0; sample < MAX_IDLE_SAMPLES; sample++) {
      Thread.sleep(IDLE_SAMPLE.toMillis());
      Duration after = processorTime();
      if (after.minus(before).compareTo(idle) <= 0) {
        return;
      }
      before = after;
    }
  }

  private Duration processorTime() {
    return deployment.processes().stream()
        .flatMap(server -> Stream.concat(Stream.of(server), server.descendants()))
        .map(process -> process.info().totalCpuDuration().orElse(Duration.ZERO))
        .reduce(Duration.ZERO, Duration::plus);
  }

  private static <T> T blame(Target target, Callable<T> step) {
    try {
      return step.call();
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new ToolException(target.name(), e);
    }
  }
}
