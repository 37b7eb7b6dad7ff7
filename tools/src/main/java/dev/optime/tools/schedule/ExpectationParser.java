package dev.optime.tools.schedule;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Reads what a schedule expects: the results after {@code ->}, and the claims. Owned by the parser.
 */
final class ExpectationParser {
  private final Set<String> schemes;
  private Scope standard = Scope.ALL;

  ExpectationParser(Set<String> schemes) {
    this.schemes = new TreeSet<>(schemes);
  }

  /** Reads the schemes that bind every expectation with no {@code under} of its own. */
  void takeStandardScope(Line line) {
    if (!standard.equals(Scope.ALL)) {
      throw line.mistake("the file has an under line already", "list every scheme on that one");
    }
    standard = schemes(line);
  }

  List<Expectation> expectations(Line line, Command command) {
    return line.skip("->") ? line.separated(";", () -> expectation(line, command)) : List.of();
  }

  /** Which step resumes depends on the scheme, so its result is written as rows. */
  Expectation resumption(Line line) {
    return line.skip("->")
        ? expectation(line, null)
        : new Expectation(List.of(new Expectation.Waits(true)), scope(line));
  }

  Claim claim(Line line) {
    line.hint(
        "write 'T1, T2 commit', 'T1 aborts', 'exactly one of T1, T2 commits',"
            + " 'at least one of T1, T2 commits' or 'nobody waits'");
    if (line.skip("nobody", "waits")) {
      return new Claim.NobodyWaits(line.number(), scope(line));
    }
    boolean exactlyOne = line.skip("exactly", "one", "of");
    boolean some = exactlyOne || line.skip("at", "least", "one", "of");
    List<String> names = line.separated(",", line::transaction).stream().distinct().toList();
    if (!some && (line.skip("aborts") || line.skip("abort"))) {
      return new Claim.Commits(line.number(), scope(line), names, 0, 0);
    }
    if (!line.skip("commits") && !line.skip("commit")) {
      throw line.expected(some ? "'commits'" : "'commits' or 'aborts'");
    }
    return new Claim.Commits(
        line.number(), scope(line), names, some ? 1 : names.size(), exactlyOne ? 1 : names.size());
  }

  Claim finalStates(Line line) {
    line.hint("write the whole table, as in 'final: [x=1, y=2] | [x=3]'");
    List<List<Row>> allowed =
        line.separated(
            "|", () -> rows(line).stream().sorted(Comparator.comparing(Row::key)).toList());
    return new Claim.Final(line.number(), scope(line), allowed);
  }

  /** Brackets are optional, except around no rows at all. */
  static List<Row> rows(Line line) {
    if (line.skip("[", "]")) {
      return List.of();
    }
    boolean bracketed = line.skip("[");
    List<Row> rows = line.separated(",", () -> row(line));
    if (bracketed) {
      line.require("]");
    }
    return rows;
  }

  private static Row row(Line line) {
    String key = CommandParser.key(line);
    line.require("=");
    return new Row(key, line.integer());
  }

  private Expectation expectation(Line line, @Nullable Command command) {
    return new Expectation(line.separated("|", () -> choice(line, command)), scope(line));
  }

  private static Expectation.Choice choice(Line line, @Nullable Command command) {
    line.hint(
        "results are ok, aborts, waits, proceeds, rows such as [x=1, y=2],"
            + " for a read of one key a number or none, after try also late, and in a child also fails");
    if (command instanceof Action.In in) {
      return line.skip("fails") ? new Expectation.Returns(Result.FAILED) : choice(line, in.inner());
    }
    if (command instanceof Action.Try attempt) {
      return line.skip("late")
          ? new Expectation.Returns(Result.LATE)
          : choice(line, attempt.action());
    }
    if (line.skip("ok")) {
      return new Expectation.Returns(Result.OK);
    } else if (line.skip("aborts")) {
      return new Expectation.Aborts();
    } else if (line.skip("waits")) {
      return new Expectation.Waits(true);
    } else if (line.skip("proceeds")) {
      return new Expectation.Waits(false);
    }
    boolean reads =
        command == null || command instanceof Action.Read || command instanceof Action.Scan;
    if (reads && line.skip("none")) {
      return returns(List.of());
    } else if (reads && line.at("[")) {
      return returns(rows(line));
    } else if (command instanceof Action.Read read && read.keys().size() == 1 && line.atNumber()) {
      return returns(List.of(new Row(read.keys().get(0), line.integer())));
    }
    throw line.expected("a result that this step can have");
  }

  private static Expectation.Choice returns(List<Row> rows) {
    return new Expectation.Returns(new Result.Rows(rows));
  }

  private Scope scope(Line line) {
    return line.skip("under") ? schemes(line) : standard;
  }

  /** A comma leads to another scheme, or to another option of the last one. */
  private Scope schemes(Line line) {
    line.hint("write 'under locking, two-version' or 'under forward:policy=wait'");
    List<String> named = new ArrayList<>();
    do {
      int last = named.size() - 1;
      if (last >= 0 && Scope.hasOptions(named.get(last)) && line.atWordBefore("=")) {
        named.set(last, named.get(last) + "," + option(line));
      } else {
        named.add(scheme(line));
      }
    } while (line.skip(","));
    return new Scope(Set.copyOf(named));
  }

  private String scheme(Line line) {
    String name = line.hyphenated("a scheme");
    if (!schemes.contains(name)) {
      throw line.mistake("there is no scheme '" + name + "'", "use " + String.join(", ", schemes));
    }
    return line.skip(":") ? name + ":" + option(line) : name;
  }

  private static String option(Line line) {
    String name = line.hyphenated("an option");
    line.require("=");
    return name + "=" + (line.atNumber() ? line.integer() : line.hyphenated("a value"));
  }
}
