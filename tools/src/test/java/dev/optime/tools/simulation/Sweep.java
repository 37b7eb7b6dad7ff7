package dev.optime.tools.simulation;

import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.history.Seeds;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.LongConsumer;

/** Runs seed after seed. A seed fixes everything, the scheme included. */
final class Sweep {
  private static final int MAX_REPORTED_FAILURES = 10;
  private static final int MAX_SEEDS_TO_CATCH = 1000;
  private static final Map<String, List<String>> OPTIONS =
      Map.of(
          "forward",
          List.of("", ":policy=abort-readers", ":policy=wait"),
          "locking",
          List.of(
              "", ":escalation=3", ":wait-limit=80", ":lifetime=80", ":lifetime=80,escalation=3"));

  static final List<String> ALL_SCHEMES =
      Schemes.names().stream().flatMap(name -> optionsOf(name).stream().map(name::concat)).toList();

  private Sweep() {}

  /** Plays so many seeds from a fresh one on, and prints what they have met. */
  static void expectNoFailure(String test, int seeds, BiConsumer<Long, Tally> run) {
    long first = Seeds.forTest(test);
    long start = System.nanoTime();
    Tally tally = new Tally();
    List<AssertionError> failures = new ArrayList<>();
    for (long seed = first; seed < first + seeds; seed++) {
      try {
        run.accept(seed, tally);
      } catch (AssertionError | RuntimeException e) {
        failures.add(new AssertionError("seed " + seed + " under " + schemeOf(seed) + ": " + e, e));
        if (failures.size() == MAX_REPORTED_FAILURES) {
          break;
        }
      }
    }
    if (!failures.isEmpty()) {
      failures.stream().skip(1).forEach(other -> System.out.println(other.getMessage()));
      throw failures.get(0);
    }
    System.out.printf(
        "  %,d seeds passed in %.1f s: %s%n",
        seeds, (System.nanoTime() - start) / 1e9, tally.counts());
  }

  /** Returns the message of the first seed that fails. */
  static String firstFailure(Object bug, LongConsumer run) {
    for (long seed = 0; seed < MAX_SEEDS_TO_CATCH; seed++) {
      try {
        run.accept(seed);
      } catch (AssertionError e) {
        System.out.println(bug + " is caught by seed " + seed);
        return e.getMessage();
      }
    }
    return "nothing";
  }

  static String schemeOf(long seed) {
    List<String> names = Schemes.names();
    String name = names.get(Math.floorMod(seed, names.size()));
    List<String> options = optionsOf(name);
    return name + options.get(Math.floorMod(seed / names.size(), options.size()));
  }

  private static List<String> optionsOf(String scheme) {
    return OPTIONS.getOrDefault(scheme, List.of(""));
  }
}
