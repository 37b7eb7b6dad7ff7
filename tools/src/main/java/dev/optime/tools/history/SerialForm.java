package dev.optime.tools.history;

import static java.util.Objects.requireNonNull;

import dev.optime.tools.history.Transaction.Call;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Rearranges a transaction's calls so that its children run one at a time, each all at once.
 *
 * <p>A child that committed runs where it committed. Any other runs where it or a descendant last
 * read something, and is then undone. So is the part that a rollback passed over. What an undone
 * part read has to be explained like any other read, so a family passes only if its siblings were
 * serializable and nothing that it saw lost its protection.
 */
final class SerialForm {
  /** A call, or a stretch of them. */
  sealed interface Part {}

  record Single(Call call) implements Part {}

  record Stretch(List<Part> parts, boolean undone) implements Part {}

  private final Map<String, String> parents = new HashMap<>();
  private final Map<String, Integer> places = new HashMap<>();
  private final Map<String, List<Part>> parts = new HashMap<>();
  private final Map<String, Integer> savepoints = new HashMap<>();

  private SerialForm() {}

  /** The calls must be in the order in which they were made. */
  static List<Part> of(List<Call> calls) {
    List<Call> served =
        calls.stream().filter(call -> !call.result().equals(Result.FAILED)).toList();
    SerialForm form = new SerialForm();
    for (int i = 0; i < served.size(); i++) {
      form.place(served.get(i), i);
    }
    for (int i = 0; i < served.size(); i++) {
      form.take(served.get(i), i);
    }
    return form.partsOf(Action.TOP);
  }

  private void place(Call call, int index) {
    String scope = call.action().scope();
    if (call.action().inner() instanceof Action.Nest nest) {
      parents.put(nest.child(), scope);
    } else if (call.action().inner() instanceof Action.Commit) {
      places.put(scope, index);
    } else if (call.result() instanceof Result.Rows) {
      for (String child = scope; parents.containsKey(child); child = parents.get(child)) {
        places.put(child, index);
      }
    }
  }

  private void take(Call call, int index) {
    String scope = call.action().scope();
    Action action = call.action().inner();
    List<Part> own = partsOf(scope);
    if (action instanceof Action.Savepoint savepoint) {
      savepoints.put(savepoint.name(), own.size());
    } else if (action instanceof Action.Rollback rollback) {
      // A child that has failed unnoticed may lack the savepoint, but then nothing of it is seen.
      // Undoing nothing for it keeps the positions of its earlier savepoints true.
      int start = savepoints.getOrDefault(rollback.name(), own.size());
      List<Part> since = own.subList(start, own.size());
      Part undone = new Stretch(List.copyOf(since), true);
      since.clear();
      own.add(undone);
    } else {
      own.add(new Single(new Call(action, call.result())));
    }
    for (String child = scope; parents.containsKey(child); child = parents.get(child)) {
      if (places.getOrDefault(child, -1) == index) {
        boolean commits = action instanceof Action.Commit;
        partsOf(requireNonNull(parents.get(child))).add(new Stretch(partsOf(child), !commits));
      }
    }
  }

  private List<Part> partsOf(String scope) {
    return parts.computeIfAbsent(scope, unused -> new ArrayList<>());
  }
}
