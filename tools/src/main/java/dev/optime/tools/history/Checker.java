package dev.optime.tools.history;

import dev.optime.tools.history.Candidate.Part;
import dev.optime.tools.history.OrderSearch.Answer;
import dev.optime.tools.history.Transaction.Outcome;
import dev.optime.tools.history.Violation.Kind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Checks a history for strict serializability and for torn views.
 *
 * <p>The committed transactions, with any choice of the unknown ones, must have a serial order that
 * respects real time and gives each the results that it got. Each of the others must have seen a
 * state that some such order passes through. That state may be stale, and two of them need not
 * agree on the order, since no more is promised.
 */
public final class Checker {
  private final Keys keys;
  private final long[] initial;
  private final List<Footprint> everyone;
  private final List<Candidate> committed = new ArrayList<>();
  private final List<Footprint> watchers = new ArrayList<>();

  private Checker(History history) {
    keys = new Keys(history);
    initial = keys.state(history.initial());
    everyone =
        history.transactions().stream()
            .sorted(Comparator.comparingLong(Transaction::began))
            .map(transaction -> new Footprint(transaction, keys))
            .toList();
    for (Footprint footprint : everyone) {
      Outcome outcome = footprint.transaction.outcome();
      if (outcome == Outcome.COMMITTED) {
        committed.add(Candidate.of(footprint, Part.COMMITS));
      } else {
        watchers.add(footprint);
      }
      if (outcome == Outcome.UNKNOWN && footprint.changesAnything()) {
        committed.add(Candidate.of(footprint, Part.MAY_COMMIT));
      }
    }
  }

  /** Returns what is wrong with the history, if anything is. */
  public static Optional<Violation> check(History history) {
    return new Checker(history).check();
  }

  /** Returns the names of the committed transactions in a serial order, if one is found. */
  static Optional<List<String>> serialOrder(History history) {
    Checker checker = new Checker(history);
    OrderSearch search = new OrderSearch(checker.committed, null, checker.initial);
    return search.run() == Answer.FOUND
        ? Optional.of(search.order().stream().map(Candidate::name).toList())
        : Optional.empty();
  }

  private Optional<Violation> check() {
    for (Footprint footprint : everyone) {
      if (footprint.malformed() != null) {
        String name = footprint.transaction.name();
        return Optional.of(
            new Violation(Kind.MALFORMED_RESULT, name + ": " + footprint.malformed()));
      }
    }
    if (fitTogether(watchers)) {
      return Optional.empty();
    }
    return search(committed, Kind.NOT_SERIALIZABLE).or(() -> tornViewAmong(watchers));
  }

  /** Asks for more than is promised, but usually holds, and then settles many views at once. */
  private boolean fitTogether(List<Footprint> views) {
    List<Candidate> candidates = new ArrayList<>(committed);
    views.forEach(view -> candidates.add(Candidate.of(view, Part.WATCHES)));
    return new OrderSearch(candidates, null, initial).run() == Answer.FOUND;
  }

  /** Halves the suspects until one is left to be judged by the promise alone. */
  private Optional<Violation> tornViewAmong(List<Footprint> views) {
    if (views.size() <= 1) {
      return views.stream().findFirst().flatMap(this::tornView);
    }
    int middle = views.size() / 2;
    for (List<Footprint> half :
        List.of(views.subList(0, middle), views.subList(middle, views.size()))) {
      Optional<Violation> violation = fitTogether(half) ? Optional.empty() : tornViewAmong(half);
      if (violation.isPresent()) {
        return violation;
      }
    }
    return Optional.empty();
  }

  private Optional<Violation> tornView(Footprint view) {
    Candidate watcher = new Candidate(view, Part.WATCHES, 0, view.transaction.ended());
    List<Candidate> candidates = new ArrayList<>(committed);
    candidates.add(watcher);
    Optional<Violation> violation = search(candidates, Kind.TORN_VIEW);
    return violation.isPresent() && sawWhatACrashTookBack(watcher) ? Optional.empty() : violation;
  }

  /** Such a state has no future, so the order only has to reach it. */
  private boolean sawWhatACrashTookBack(Candidate watcher) {
    Transaction view = watcher.footprint().transaction;
    List<Candidate> candidates = new ArrayList<>(committed);
    boolean inDoubt = false;
    for (Footprint other : watchers) {
      Transaction writer = other.transaction;
      if (!writer.equals(view)
          && writer.outcome() != Outcome.ABORTED
          && writer.began() <= view.ended()
          && view.began() <= writer.ended()) {
        inDoubt = true;
        if (writer.outcome() == Outcome.LOST) {
          candidates.add(Candidate.of(other, Part.MAY_COMMIT));
        }
      }
    }
    candidates.removeIf(c -> c.earliest() > view.ended() || c.footprint().transaction.equals(view));
    return inDoubt && new OrderSearch(candidates, watcher, initial).run() == Answer.FOUND;
  }

  private Optional<Violation> search(List<Candidate> candidates, Kind kind) {
    OrderSearch search = new OrderSearch(candidates, null, initial);
    Answer answer = search.run();
    if (answer == Answer.FOUND) {
      return Optional.empty();
    }
    Optional<String> proof = Explainer.explain(candidates, everyone, keys, initial);
    if (proof.isEmpty() && answer == Answer.GAVE_UP) {
      String advice = "gave up after " + OrderSearch.MAX_PREFIXES + " prefixes; use fewer clients";
      return Optional.of(new Violation(Kind.UNDECIDED, advice));
    }
    return Optional.of(new Violation(kind, proof.orElseGet(() -> search.describeDeadEnd(keys))));
  }
}
