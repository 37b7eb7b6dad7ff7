package dev.optime.tools.conformance;

import dev.optime.tools.conformance.Result.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Runs the checks. */
public final class Kit {
  /** Most checks spend their time waiting, for a disk or on purpose. */
  private static final int THREADS = 8;

  private static final long MAX_CLEANING_MILLIS = 30_000;

  private final Options options;
  private final Run run;

  private Kit(Options options) {
    this.options = options;
    // Waiting out the idle limit is asked for, and so is not the server's delay.
    this.run =
        new Run(
            options.server(),
            options.timeoutMillis()
                + 2 * options.limits().getOrDefault(Options.Limit.IDLE_MILLIS, 0L));
  }

  /** Returns whether the specification has this rule or section. */
  public static boolean knows(String rule) {
    return Check.all().stream().anyMatch(check -> check.isUnder(rule));
  }

  /**
   * Checks a server, and tells {@code progress} of each result. An interrupt ends the checks early,
   * but the scratch databases are still dropped.
   */
  public static Report run(Options options, Consumer<Result> progress) {
    List<Check> chosen =
        Check.all().stream()
            .filter(
                check ->
                    options.rules().isEmpty() || options.rules().stream().anyMatch(check::isUnder))
            .toList();
    List<Result> results = new ArrayList<>();
    Kit kit = new Kit(options);
    kit.runAll(chosen, progress.andThen(results::add));
    return new Report(List.copyOf(results), kit.run.seen());
  }

  private void runAll(List<Check> checks, Consumer<Result> results) {
    Scratch scratch;
    try {
      scratch = new Scratch(options, run);
    } catch (Violation e) {
      results.accept(
          failure(
              "3.1",
              "The server shakes hands and lists its databases, so that checks can start",
              e));
      return;
    }
    try {
      Result first =
          runOne(Check.check("8.2", "A scratch database can be created", Probe::database), scratch);
      if (first.verdict() == Verdict.PASSED) {
        runSideBySide(checks.stream().filter(check -> !check.alone()).toList(), scratch, results);
        checks.stream()
            .filter(Check::alone)
            .forEach(check -> results.accept(runOne(check, scratch)));
      } else {
        results.accept(first);
      }
    } finally {
      boolean interrupted = Thread.interrupted();
      try {
        scratch.dropAll(Math.min(MAX_CLEANING_MILLIS, options.timeoutMillis()));
      } catch (Violation e) {
        results.accept(
            failure(
                "8.7",
                "The scratch databases and users, " + scratch.prefix() + "*, can be dropped",
                e));
      }
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private void runSideBySide(List<Check> checks, Scratch scratch, Consumer<Result> results) {
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    boolean interrupted = false;
    try {
      for (Future<Result> result :
          checks.stream().map(check -> threads.submit(() -> runOne(check, scratch))).toList()) {
        results.accept(result.get());
      }
    } catch (ExecutionException e) {
      throw new IllegalStateException("a check is faulty", e.getCause());
    } catch (InterruptedException e) {
      interrupted = true;
    } finally {
      threads.shutdownNow();
      try {
        // A check that still ran could create a database after the others were dropped.
        threads.awaitTermination(Run.PATIENCE_MILLIS, TimeUnit.MILLISECONDS);
      } catch (InterruptedException e) {
        interrupted = true;
      }
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private Result runOne(Check check, Scratch scratch) {
    long startMillis = Run.nowMillis();
    Verdict verdict = Verdict.PASSED;
    String detail = "";
    try (Probe probe = new Probe(options, run, scratch)) {
      Violation.unless(!run.hopeless(), "not run: the time is up, or too many replies never came");
      check.body().accept(probe);
      probe.finish();
    } catch (Violation | Skip e) {
      verdict = e instanceof Skip ? Verdict.SKIPPED : Verdict.FAILED;
      detail = String.valueOf(e.getMessage());
    }
    return new Result(check.rule(), check.title(), verdict, detail, Run.nowMillis() - startMillis);
  }

  private static Result failure(String rule, String title, Violation cause) {
    return new Result(rule, title, Verdict.FAILED, String.valueOf(cause.getMessage()), 0);
  }
}
