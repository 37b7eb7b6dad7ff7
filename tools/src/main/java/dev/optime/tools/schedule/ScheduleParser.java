package dev.optime.tools.schedule;

import dev.optime.tools.text.SavedText;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads schedule files. An instance lives for one file, on the thread that asked for it. */
public final class ScheduleParser {
  static final int MAX_FILE_BYTES = 1 << 20;

  private final ExpectationParser expectations;
  private final Map<String, Row> setup = new LinkedHashMap<>();
  private final List<Step> steps = new ArrayList<>();
  private final List<Claim> claims = new ArrayList<>();
  private final Map<String, CommandParser> commands = new HashMap<>();
  private final Map<String, Step.Act> latest = new LinkedHashMap<>();

  private ScheduleParser(Collection<String> schemes) {
    expectations = new ExpectationParser(Set.copyOf(schemes));
  }

  /**
   * Reads a file in UTF-8 or UTF-16, with or without a byte-order mark.
   *
   * @param schemes the names that may follow {@code under}
   * @throws ScheduleException at the first mistake
   */
  public static Schedule read(Path file, Collection<String> schemes) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_FILE_BYTES + 1);
      if (bytes.length > MAX_FILE_BYTES) {
        throw new ScheduleException(
            1, "the file has over " + MAX_FILE_BYTES + " bytes", "is it a schedule?");
      }
      return parse(SavedText.decode(bytes), schemes);
    }
  }

  /** Does what {@link #read} does, for text that is already decoded. */
  public static Schedule parse(String text, Collection<String> schemes) {
    ScheduleParser parser = new ScheduleParser(schemes);
    List<String> lines = text.lines().toList();
    for (int i = 0; i < lines.size(); i++) {
      Line line = new Line(i + 1, lines.get(i));
      if (!line.atEnd()) {
        parser.take(line);
        line.requireEnd();
      }
    }
    return parser.finish();
  }

  private void take(Line line) {
    if (line.skip("setup") || line.skip("set", "-", "up")) {
      line.skip(":");
      takeSetup(line);
    } else if (line.skip("under")) {
      line.skip(":");
      if (!steps.isEmpty() || !claims.isEmpty()) {
        throw line.mistake("under comes after a step or a claim", "move it to the top");
      }
      expectations.takeStandardScope(line);
    } else if (line.skip("expect")) {
      line.skip(":");
      claims.add(expectations.claim(line));
    } else if (line.skip("final")) {
      line.skip(":");
      claims.add(expectations.finalStates(line));
    } else if (line.skip("evict")) {
      steps.add(new Step.Evict(line.number()));
    } else {
      line.hint("start with a transaction, as in 'T1:', or under, setup, evict, expect or final");
      String transaction = line.transaction();
      line.require(":");
      takeStep(line, transaction);
    }
  }

  private void takeSetup(Line line) {
    if (!steps.isEmpty()) {
      throw line.mistake("setup comes after a step", "move it to the top");
    }
    line.hint("write 'setup: x = 1, y = 2'");
    for (Row row : ExpectationParser.rows(line)) {
      if (setup.put(row.key(), row) != null) {
        throw line.mistake(row.key() + " is set up twice", "keep one value");
      }
    }
  }

  private void takeStep(Line line, String transaction) {
    Step.Act previous = latest.get(transaction);
    if (line.skip("resumes")) {
      if (previous == null) {
        throw line.mistake(transaction + " has no step to resume", "check the name");
      }
      Step last = steps.get(steps.size() - 1);
      int after = last instanceof Step.Resumes other ? other.after() : last.line();
      steps.add(new Step.Resumes(line.number(), transaction, after, expectations.resumption(line)));
    } else if (line.skip("retry")) {
      if (previous == null || !(previous.command() instanceof Action.Commit)) {
        throw line.mistake(transaction + " has not tried to commit", "put retry after its commit");
      }
      steps.add(new Step.Retry(line.number(), transaction));
    } else {
      takeAct(line, transaction);
    }
  }

  private void takeAct(Line line, String transaction) {
    Command command = commands.computeIfAbsent(transaction, t -> new CommandParser()).parse(line);
    Step.Act previous = latest.get(transaction);
    boolean begins = command instanceof Action.Begin;
    if (previous == null && !begins) {
      steps.add(new Step.Act(line.number(), transaction, new Action.Begin(false), List.of()));
    } else if (previous != null && ends(previous)) {
      throw line.mistake(
          transaction + " ended on line " + previous.line(), "give the new transaction a new name");
    } else if (previous != null && begins) {
      throw line.mistake(transaction + " has already begun", "make begin its first step");
    }
    Step.Act act =
        new Step.Act(line.number(), transaction, command, expectations.expectations(line, command));
    steps.add(act);
    latest.put(transaction, act);
  }

  private static boolean ends(Step.Act step) {
    return step.command() instanceof Action.Commit || step.command() instanceof Action.Abort;
  }

  private Schedule finish() {
    if (latest.isEmpty()) {
      throw new ScheduleException(1, "there are no steps", "add a line such as 'T1: read x'");
    }
    latest.forEach(
        (name, step) -> {
          if (!ends(step)) {
            throw new ScheduleException(
                step.line(), name + " never ends", "add '" + name + ": commit' or abort it");
          }
        });
    for (Claim claim : claims) {
      if (claim instanceof Claim.Commits commits) {
        for (String name : commits.transactions()) {
          if (!latest.containsKey(name)) {
            throw new ScheduleException(
                claim.line(), name + " has no steps", "use " + String.join(", ", latest.keySet()));
          }
        }
      }
    }
    return new Schedule(List.copyOf(setup.values()), steps, claims);
  }
}
