package dev.optime.tools.bench;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.TreeSet;

/**
 * Measures one workload on fresh servers: starts them all, warms them up, lets them take turns, and
 * audits them. The main thread owns it.
 */
public final class Bench {
  /** A probe this far below the best so far shows that more clients only make things worse. */
  private static final double PAST_THE_PEAK = 0.7;

  /** The JIT warms up as well with this many clients as with more, which can swamp a peer. */
  private static final int MAX_WARM_UP_CLIENTS = 16;

  private final Plan plan;
  private final PrintWriter progress;
  private final List<Entrant> entrants = new ArrayList<>();
  private final List<Lane> lanes = new ArrayList<>();

  private Bench(Plan plan, PrintWriter progress) {
    this.plan = plan;
    this.progress = progress;
  }

  /** Measures the targets that are not missing, and prints the report to {@code out}. */
  public static Findings run(
      Plan plan, List<Target> targets, PrintWriter out, PrintWriter progress) {
    List<Target> present = targets.stream().filter(target -> target.missing().isEmpty()).toList();
    List<Result> results = new Bench(plan, progress).enter(present);
    Report.print(plan, targets, results, out);
    return new Findings(plan, targets, results);
  }

  /** Starts the targets, one frame of the stack for each, so that any failure stops them all. */
  private List<Result> enter(List<Target> targets) {
    if (targets.isEmpty()) {
      try {
        return compete();
      } finally {
        lanes.forEach(Lane::close);
      }
    }
    say("starting " + targets.get(0).name());
    try (Entrant entrant = Entrant.start(targets.get(0), plan)) {
      entrants.add(entrant);
      return enter(targets.subList(1, targets.size()));
    }
  }

  private List<Result> compete() {
    for (Entrant entrant : entrants) {
      for (Style style : entrant.populate()) {
        prepare(entrant, style);
      }
    }
    for (int round = 0; round < plan.rounds(); round++) {
      String stage = "round " + (round + 1) + "/" + plan.rounds();
      for (int i = 0; i < lanes.size(); i++) {
        // Each round starts one lane later, so that none always runs first.
        Lane lane = lanes.get((i + round) % lanes.size());
        say(stage, lane, lane.measure(plan.turn(), plan.pace()));
      }
    }
    say("counting traffic, and checking the invariant");
    List<Result> results = new ArrayList<>();
    for (Entrant entrant : entrants) {
      List<Result.Row> rows =
          lanes.stream().filter(lane -> lane.entrant().equals(entrant)).map(Lane::row).toList();
      results.add(new Result(entrant.target(), entrant.version(), rows, entrant.audit()));
    }
    return results;
  }

  private void prepare(Entrant entrant, Style style) {
    if (style.kind().isPeer()) {
      TreeSet<Integer> counts = new TreeSet<>(List.of(bestCount(entrant, style)));
      if (style.kind() == Style.Kind.CLIENTS && plan.threads().contains(1)) {
        counts.add(1);
      }
      for (int count : counts) {
        // New connections have their statements to prepare.
        addLane(entrant, style, count, plan.warmUp().dividedBy(10));
      }
    } else if (style.kind() == Style.Kind.ALONE) {
      addLane(entrant, style, 1, plan.warmUp().dividedBy(10));
    } else {
      for (int count : style.kind() == Style.Kind.THREADS ? plan.threads() : plan.inFlight()) {
        addLane(entrant, style, count, plan.warmUp());
      }
    }
  }

  private void addLane(Entrant entrant, Style style, int count, Duration warmUp) {
    Lane lane = new Lane(entrant, style, count);
    lanes.add(lane);
    warmUp(lane, warmUp);
  }

  private int bestCount(Entrant entrant, Style style) {
    List<Integer> counts =
        plan.peerClients().stream()
            .map(count -> Math.min(count, entrant.target().maxClients()))
            .distinct()
            .toList();
    int best = counts.get(0);
    int moderate =
        counts.stream().filter(count -> count <= MAX_WARM_UP_CLIENTS).reduce(best, Math::max);
    try (Lane lane = new Lane(entrant, style, moderate)) {
      warmUp(lane, plan.warmUp());
    }
    double bestRate = 0;
    for (int count : counts.size() > 1 ? counts : List.<Integer>of()) {
      try (Lane lane = new Lane(entrant, style, count)) {
        // A fixed rate would make every count that can sustain it look the same.
        lane.rehearse(plan.turn().dividedBy(10), Pace.FLAT_OUT);
        double rate = lane.rehearse(plan.turn().dividedBy(2), Pace.FLAT_OUT);
        say("probe", lane, rate);
        if (rate > bestRate) {
          best = count;
          bestRate = rate;
        } else if (rate < PAST_THE_PEAK * bestRate && count >= MAX_WARM_UP_CLIENTS) {
          break;
        }
      }
    }
    return best;
  }

  private void warmUp(Lane lane, Duration length) {
    if (!length.isZero()) {
      // The end of a turn takes branches that the JIT has not seen, so one is rehearsed early.
      lane.rehearse(length.dividedBy(4), plan.pace());
      say("warm-up", lane, lane.rehearse(length.minus(length.dividedBy(4)), plan.pace()));
    }
  }

  private void say(String stage, Lane lane, double rate) {
    say(String.format(Locale.ROOT, "%-10s %-56s %,9.0f/s", stage, lane.name(), rate));
  }

  private void say(String line) {
    progress.println("[" + plan.workload() + "] " + line);
    progress.flush();
  }
}
