package dev.optime.tools.history;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.tools.history.Transaction.Call;
import dev.optime.tools.history.Transaction.Outcome;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Compares the checker with a model that shares none of its code and tries every order. */
class ExactnessTest {
  private static final int SMALL_HISTORIES = 1_500;

  @Test
  void agreesWithTryingEveryOrder() {
    long first = Seeds.forTest("exactness");
    int rejected = 0;
    for (long seed = first; seed < first + SMALL_HISTORIES; seed++) {
      History history = generate(seed, new Workload.Shape(3, 1, 4), 6, 40);
      Optional<Violation> violation = Checker.check(history);
      assertThat(violation.map(Violation::kind))
          .as("seed %d: %s in %s", seed, violation, history)
          .isEqualTo(bruteForce(history));
      rejected += violation.isPresent() ? 1 : 0;
    }
    assertThat(rejected).isBetween(SMALL_HISTORIES / 10, SMALL_HISTORIES * 9 / 10);
  }

  @Test
  void explainerFindsNoProofAgainstASoundHistory() {
    long first = Seeds.forTest("explainer");
    for (long seed = first; seed < first + 200; seed++) {
      History history = generate(seed, new Workload.Shape(5, 1, 5), 40, 0);
      Keys keys = new Keys(history);
      List<Candidate> candidates = new ArrayList<>();
      for (Transaction transaction : history.transactions()) {
        Candidate.Part part =
            switch (transaction.outcome()) {
              case COMMITTED -> Candidate.Part.COMMITS;
              case UNKNOWN -> Candidate.Part.MAY_COMMIT;
              case ABORTED, LOST -> Candidate.Part.WATCHES;
            };
        candidates.add(Candidate.of(new Footprint(transaction, keys), part));
      }
      assertThat(Explainer.explain(candidates, List.of(), keys, keys.state(List.of())))
          .as("seed %d", seed)
          .isEmpty();
    }
  }

  @Test
  void acceptsLongSoundHistories() {
    long first = Seeds.forTest("long histories");
    for (long seed = first; seed < first + 5; seed++) {
      assertThat(Checker.check(generate(seed, new Workload.Shape(8, 2, 8), 2_000, 0)))
          .as("seed %d", seed)
          .isEmpty();
    }
  }

  /**
   * Runs transactions one after another and blurs their times, so that about as many overlap as
   * there are clients. Some percentage of their calls see an older state instead.
   */
  static History generate(long seed, Workload.Shape shape, int count, int stalePercent) {
    SplittableRandom random = new SplittableRandom(seed);
    Workload workload = new Workload(seed, 0, shape, 0);
    List<NavigableMap<String, Long>> states = new ArrayList<>(List.of(new TreeMap<>()));
    List<Transaction> transactions = new ArrayList<>();
    int blur = 10 * shape.clients();
    for (int i = 0; i < count; i++) {
      NavigableMap<String, Long> state = new TreeMap<>(states.get(states.size() - 1));
      NavigableMap<String, Long> stale = new TreeMap<>(states.get(random.nextInt(states.size())));
      List<Call> calls = new ArrayList<>();
      boolean lands = random.nextInt(10) > 1;
      for (Action action = workload.next();
          !(action instanceof Action.Commit || action instanceof Action.Abort);
          action = workload.next()) {
        Result current = apply(action, state);
        Result old = apply(action, stale);
        lands &= floorHolds(action, state);
        calls.add(new Call(action, random.nextInt(100) < stalePercent ? old : current));
      }
      if (lands) {
        states.add(state);
      }
      long moment = blur + 10L * i;
      Outcome known = lands ? Outcome.COMMITTED : Outcome.ABORTED;
      transactions.add(
          new Transaction(
              "T" + i,
              moment - random.nextInt(blur),
              moment + random.nextInt(blur),
              stalePercent == 0 && random.nextInt(20) == 0 ? Outcome.UNKNOWN : known,
              calls));
    }
    return new History(List.of(), transactions);
  }

  private static Optional<Violation.Kind> bruteForce(History history) {
    List<Transaction> committed =
        history.transactions().stream().filter(t -> t.outcome() == Outcome.COMMITTED).toList();
    if (!hasOrder(committed, new TreeMap<>())) {
      return Optional.of(Violation.Kind.NOT_SERIALIZABLE);
    }
    for (Transaction t : history.transactions()) {
      if (t.outcome() == Outcome.ABORTED) {
        List<Transaction> withView = new ArrayList<>(committed);
        withView.add(new Transaction(t.name(), 0, t.ended(), t.outcome(), t.calls()));
        if (!hasOrder(withView, new TreeMap<>())) {
          return Optional.of(Violation.Kind.TORN_VIEW);
        }
      }
    }
    return Optional.empty();
  }

  private static boolean hasOrder(List<Transaction> left, NavigableMap<String, Long> state) {
    for (Transaction next : left) {
      boolean commits = next.outcome() == Outcome.COMMITTED;
      boolean fits = left.stream().noneMatch(other -> other.ended() < next.began());
      NavigableMap<String, Long> after = new TreeMap<>(state);
      for (Call call : next.calls()) {
        fits &= apply(call.action(), after).equals(call.result());
        fits &= !commits || floorHolds(call.action(), after);
      }
      List<Transaction> rest = left.stream().filter(other -> !other.equals(next)).toList();
      if (fits && hasOrder(rest, commits ? after : state)) {
        return true;
      }
    }
    return left.isEmpty();
  }

  private static boolean floorHolds(Action action, NavigableMap<String, Long> after) {
    return !(action instanceof Action.Add add) || after.get(add.key()) >= add.floor();
  }

  private static Result apply(Action action, NavigableMap<String, Long> state) {
    if (action instanceof Action.Read read) {
      return rows(read.keys().stream().filter(state::containsKey).toList(), state);
    } else if (action instanceof Action.Scan scan) {
      NavigableMap<String, Long> range = state.tailMap(scan.from(), true);
      range = scan.to() == null ? range : range.headMap(scan.to(), false);
      range = scan.reversed() ? range.descendingMap() : range;
      return rows(range.keySet().stream().limit(scan.limit()).toList(), state);
    } else if (action instanceof Action.Write write) {
      state.put(write.key(), write.value());
    } else if (action instanceof Action.Delete delete) {
      state.remove(delete.key());
    } else if (action instanceof Action.Add add) {
      state.merge(add.key(), add.delta(), Long::sum);
    }
    return Result.OK;
  }

  private static Result rows(List<String> keys, NavigableMap<String, Long> state) {
    return new Result.Rows(keys.stream().map(key -> new Row(key, state.get(key))).toList());
  }
}
