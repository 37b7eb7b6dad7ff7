package dev.optime.tools.lab;

import static dev.optime.tools.lab.Text.format;
import static dev.optime.tools.lab.Text.number;

import dev.optime.engine.Probe;
import dev.optime.engine.Server;
import dev.optime.tools.process.TemporaryFolder;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One run of the experiments. The thread that calls {@link #run} owns it. */
public final class Lab {
  /** How many charts there are. They are numbered from 1. */
  public static final int CHARTS = Experiment.values().length;

  /** How many trials' time each scheme runs for before anything is measured. */
  private static final int WARM_UP_TRIALS = 2;

  /**
   * What to run.
   *
   * @param charts the numbers of the charts, or none for all
   * @param schemes the schemes of the charts that leave a choice, or none for the usual ones
   * @param length how long each point is measured for
   * @param url the server, or null for one in this process
   */
  public record Plan(
      List<Integer> charts, List<String> schemes, Duration length, @Nullable String url) {}

  private final Plan plan;
  private final Site chosen;
  private final Site local;
  private final Probe probe;
  private final PrintWriter progress;
  private final Map<Trial, Measurement> shared = new HashMap<>();
  private int pointsDone;

  private Lab(Plan plan, Site chosen, Site local, Probe probe, PrintWriter progress) {
    this.plan = plan;
    this.chosen = chosen;
    this.local = local;
    this.probe = probe;
    this.progress = progress;
  }

  /**
   * Runs the experiments and returns the page. The files in {@code folder} are written after each
   * chart, so a run that is cut short keeps those that it finished.
   */
  public static Path run(Plan plan, Path folder, PrintWriter progress) throws InterruptedException {
    Output output = Output.prepare(folder);
    String url = plan.url();
    try (TemporaryFolder data = TemporaryFolder.create("lab");
        Server server = Server.builder().data(data.path()).port(0).start();
        Site local = Site.connect(server.url());
        Site chosen = Site.connect(url == null ? server.url() : url)) {
      Lab lab = new Lab(plan, chosen, local, new Probe(server), progress);
      lab.warmUp();
      List<Figure> figures = new ArrayList<>();
      for (Experiment experiment : lab.experiments()) {
        figures.add(lab.perform(experiment));
        output.write(plan, figures);
      }
    }
    return output.page();
  }

  private List<Experiment> experiments() {
    return Arrays.stream(Experiment.values())
        .filter(each -> plan.charts().isEmpty() || plan.charts().contains(each.number()))
        .toList();
  }

  private Site siteOf(Experiment experiment) {
    return experiment == Experiment.SUSPENDED && plan.url() != null ? local : chosen;
  }

  private void warmUp() throws InterruptedException {
    record Use(Site site, String scheme) {}
    List<Use> uses =
        experiments().stream()
            .flatMap(
                each ->
                    each.schemes(plan.schemes()).stream()
                        .map(scheme -> new Use(siteOf(each), scheme)))
            .distinct()
            .toList();
    for (Use use : uses) {
      progress.println("Warming up " + use.scheme());
      progress.flush();
      new Trial(use.scheme(), Mix.BASE)
          .run(use.site(), plan.length().multipliedBy(WARM_UP_TRIALS), null);
    }
  }

  private Figure perform(Experiment experiment) throws InterruptedException {
    Figure figure = new Figure(experiment, new LinkedHashMap<>());
    progress.println(figure.heading() + " (" + experiment.axis + ")");
    // The schemes take turns at each step, so that a drift in the machine's speed hits them alike.
    for (double step : experiment.steps()) {
      for (String scheme : experiment.schemes(plan.schemes())) {
        Measurement measurement = measure(experiment, new Trial(scheme, experiment.mix(step)));
        figure.series().computeIfAbsent(scheme, key -> new ArrayList<>()).add(measurement);
        report(step, scheme, measurement);
      }
    }
    return figure;
  }

  private Measurement measure(Experiment experiment, Trial trial) throws InterruptedException {
    Measurement measurement = experiment.sharesTrials() ? shared.get(trial) : null;
    if (measurement == null) {
      Probe inside = experiment == Experiment.SUSPENDED ? probe : null;
      measurement = trial.run(siteOf(experiment), plan.length(), inside);
      if (experiment.sharesTrials()) {
        shared.put(trial, measurement);
      }
    }
    return measurement;
  }

  private void report(double step, String scheme, Measurement measurement) {
    int points =
        experiments().stream()
            .mapToInt(each -> each.steps().size() * each.schemes(plan.schemes()).size())
            .sum();
    pointsDone++;
    progress.println(
        format(
            "  [%3d/%d] %6s  %-12s %5.1f%% succeed, %7s commits/s",
            pointsDone,
            points,
            number(step),
            scheme,
            measurement.successPercent(),
            number(Metric.THROUGHPUT.of(measurement))));
    progress.flush();
  }
}
