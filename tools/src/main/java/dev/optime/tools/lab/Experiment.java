package dev.optime.tools.lab;

import static dev.optime.tools.lab.Mix.BASE;

import dev.optime.engine.scheme.Schemes;
import java.util.Arrays;
import java.util.List;

/** The nine experiments, in the order of their charts. */
enum Experiment {
  CLIENTS("clients", "More clients", "Clients"),
  ENTRIES("entries", "More entries", "Entries"),
  READS("reads", "More reads", "Reads, beside 2 writes"),
  WRITES("writes", "More writes", "Writes, beside 2 reads"),
  RATIO("ratio", "Reads against writes", "Reads among 4 operations"),
  SHARE("share", "Each client keeps to some entries", "Share of the entries, %"),
  VALIDATION("validation", "Forward against backward validation", "Clients"),
  SUSPENDED("suspended", "The suspended lists", "Entries, fewer to the right"),
  CONTENTION(
      "contention", "Throughput and latency as contention grows", "Entries, fewer to the right");

  /** One of each family: optimistic, timestamp ordering and locking. */
  private static final List<String> USUAL_SCHEMES = List.of("backward", "timestamp", "locking");

  final String slug;
  final String title;
  final String axis;

  Experiment(String slug, String title, String axis) {
    this.slug = slug;
    this.title = title;
    this.axis = axis;
  }

  @SuppressWarnings("EnumOrdinal") // They are declared in the order of their numbers.
  int number() {
    return ordinal() + 1;
  }

  /** Returns the values of what it varies, from left to right. */
  List<Double> steps() {
    return switch (this) {
      case CLIENTS, VALIDATION -> list(10, 30, 100, 250, 500);
      case ENTRIES -> list(100, 300, 1000, 3000, 10_000);
      case READS, WRITES -> list(1, 2, 4, 8, 16);
      case RATIO -> list(0, 1, 2, 3, 4);
      case SHARE -> list(0.1, 0.3, 1, 10, 100);
      case SUSPENDED, CONTENTION -> list(10_000, 1000, 100, 10);
    };
  }

  Mix mix(double step) {
    return switch (this) {
      case CLIENTS, VALIDATION -> BASE.withClients(step);
      case ENTRIES, SUSPENDED, CONTENTION -> BASE.withEntries(step);
      case READS -> BASE.withOperations(step, BASE.writes());
      case WRITES -> BASE.withOperations(BASE.reads(), step);
      case RATIO -> BASE.withOperations(step, BASE.reads() + BASE.writes() - step);
      case SHARE -> BASE.withShare(step);
    };
  }

  /** Returns the schemes that it compares, given those that the user chose, if any. */
  List<String> schemes(List<String> chosen) {
    return switch (this) {
      case VALIDATION -> List.of("backward", "forward");
      case SUSPENDED -> List.of("timestamp", "multiversion");
      case CONTENTION -> chosen.isEmpty() ? Schemes.names() : chosen;
      default -> chosen.isEmpty() ? USUAL_SCHEMES : chosen;
    };
  }

  List<Metric> metrics() {
    return switch (this) {
      case SUSPENDED ->
          List.of(Metric.MEAN_LIST, Metric.LONGEST_LIST, Metric.SUSPENDED, Metric.SUCCESS);
      case CONTENTION -> List.of(Metric.THROUGHPUT, Metric.SUCCESS, Metric.MEDIAN, Metric.TAIL);
      default -> List.of(Metric.SUCCESS, Metric.DIFFERENCE);
    };
  }

  /**
   * Returns whether it may take over a trial that another has run. Speeds may not be borrowed,
   * since a machine's drifts, and nor may lists, which the others do not sample.
   */
  boolean sharesTrials() {
    return this != SUSPENDED && this != CONTENTION;
  }

  /** Says what is done, and not what comes of it, which is for the chart to show. */
  String method() {
    return switch (this) {
      case CLIENTS -> "Each client has one transaction open, so this is how many overlap.";
      case ENTRIES -> "The same 100 clients spread their operations over a larger table.";
      case READS -> "Each transaction makes more reads, and so also lasts longer.";
      case WRITES ->
          "Each transaction makes more writes, and so also lasts longer. A write does not read.";
      case RATIO ->
          "A transaction has four operations: all writes on the left, all reads on the right.";
      case SHARE ->
          "Each client draws its own random share of the 1,000 entries, and uses no others. Shares"
              + " may overlap. At 0.1% a client has one entry.";
      case VALIDATION ->
          "A backward commit aborts if what it read has changed. A forward commit aborts if what it"
              + " wrote is being read by a transaction that is still open.";
      case SUSPENDED ->
          "Under timestamp ordering a read is suspended on its entry while an earlier transaction's"
              + " write there is tentative. The lists are sampled inside the server every few"
              + " milliseconds, and their lengths count the suspended reads alone.";
      case CONTENTION ->
          "The table shrinks under 100 clients. Latency runs from the start of a transaction to the"
              + " answer to its commit, and leaves out those that abort. With a round trip for each"
              + " operation, this compares the schemes and is not the server's top speed.";
    };
  }

  private static List<Double> list(double... steps) {
    return Arrays.stream(steps).boxed().toList();
  }
}
