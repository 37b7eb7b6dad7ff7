package dev.optime.tools.schedule;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The children and savepoints that one transaction's next step may name. Owned by the parser. */
final class ScopeNames {
  private final Set<String> used = new HashSet<>();

  /** The parent of each open child. Parents come first. */
  private final Map<String, String> parents = new LinkedHashMap<>();

  private final Map<String, List<String>> savepoints = new LinkedHashMap<>();

  String nest(Line line, String scope) {
    line.hint("write 'nest a', and then 'in a read x'");
    String child = fresh(line);
    parents.put(child, scope);
    return child;
  }

  String openChild(Line line) {
    line.hint("write 'in a read x'");
    String child = line.word("a child's name");
    if (!parents.containsKey(child)) {
      throw line.mistake("no child " + child + " is open", "open it with 'nest " + child + "'");
    }
    return child;
  }

  void commit(Line line, String scope) {
    if (parents.containsValue(scope)) {
      throw line.mistake("a child is still open", "commit or abort the child first");
    }
    end(scope);
  }

  void end(String scope) {
    Set<String> ended = new HashSet<>(Set.of(scope));
    parents.forEach(
        (child, parent) -> {
          if (ended.contains(parent)) {
            ended.add(child);
          }
        });
    parents.keySet().removeAll(ended);
  }

  String mark(Line line, String scope) {
    line.hint("write 'savepoint s'");
    String name = fresh(line);
    savepointsOf(scope).add(name);
    return name;
  }

  String unwind(Line line, String scope, boolean rollback) {
    line.hint("write 'rollback to s' or 'release s'");
    String name = line.word("a savepoint's name");
    List<String> valid = savepointsOf(scope);
    int index = valid.indexOf(name);
    if (index < 0) {
      throw line.mistake(
          "there is no savepoint " + name + " here",
          "a rollback or a release drops the later ones");
    }
    valid.subList(rollback ? index + 1 : index, valid.size()).clear();
    return name;
  }

  private List<String> savepointsOf(String scope) {
    return savepoints.computeIfAbsent(scope, unused -> new ArrayList<>());
  }

  private String fresh(Line line) {
    String name = line.word("a name");
    if (!used.add(name)) {
      throw line.mistake("this transaction has used the name " + name, "choose another");
    }
    return name;
  }
}
