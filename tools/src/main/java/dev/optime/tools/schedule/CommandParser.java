package dev.optime.tools.schedule;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Reads the commands of one transaction, and tracks which names it knows. Owned by the parser. */
final class CommandParser {
  private final Set<String> known = new HashSet<>();
  private final ScopeNames names = new ScopeNames();

  Command parse(Line line) {
    if (line.skip("begin")) {
      return begin(line);
    } else if (line.skip("try")) {
      return attempt(line);
    }
    String scope = line.skip("in") ? names.openChild(line) : Action.TOP;
    Command command = parse(line, scope);
    return command instanceof Action action ? Action.In.of(scope, action) : command;
  }

  private Command parse(Line line, String scope) {
    if (line.skip("lock")) {
      return lock(line);
    } else if (line.skip("savepoint")) {
      return new Action.Savepoint(names.mark(line, scope));
    } else if (line.skip("rollback", "to")) {
      return new Action.Rollback(names.unwind(line, scope, true));
    } else if (line.skip("release")) {
      return new Action.Release(names.unwind(line, scope, false));
    } else if (line.skip("nest")) {
      return new Action.Nest(names.nest(line, scope));
    } else if (line.skip("read")) {
      return read(line);
    } else if (line.skip("scan")) {
      return scan(line);
    } else if (line.skip("write")) {
      return write(line, scope);
    } else if (line.skip("delete")) {
      line.hint("write 'delete x'");
      return new Action.Delete(learn(key(line)));
    } else if (line.skip("add")) {
      line.hint("write 'add x 5' or 'add x -5 floor 0'");
      String key = key(line);
      known.remove(key);
      long delta = line.integer();
      return new Action.Add(key, delta, line.skip("floor") ? line.integer() : Action.Add.NO_FLOOR);
    } else if (line.skip("commit")) {
      names.commit(line, scope);
      return new Action.Commit();
    } else if (line.skip("abort") || line.skip("rollback")) {
      names.end(scope);
      return new Action.Abort();
    }
    line.hint(
        "use begin, read, scan, write, delete, add, lock, try, savepoint, rollback to,"
            + " release, nest, in, commit, abort, retry or resumes");
    throw line.expected("a command");
  }

  static String key(Line line) {
    if (line.at(Expression.SUM)) {
      throw line.mistake("'sum' cannot be a key", "it stands for the total of the latest scan");
    }
    return line.word("a key (a letter, then letters, digits or _)");
  }

  private String learn(String key) {
    known.add(key);
    return key;
  }

  private static Action begin(Line line) {
    line.hint("write 'begin', 'begin read-only' or 'begin reading x writing y, z'");
    if (line.skip("read", "-", "only") || line.skip("read", "only") || line.skip("readonly")) {
      return new Action.Begin(true);
    }
    return new Action.Begin(false, keysAfter(line, "reading"), keysAfter(line, "writing"));
  }

  private static List<String> keysAfter(Line line, String word) {
    return line.skip(word) ? line.separated(",", () -> key(line)) : List.of();
  }

  private static Action lock(Line line) {
    line.hint("write 'lock table shared' or 'lock table exclusive'");
    line.require("table");
    boolean exclusive = line.skip("exclusive");
    if (!exclusive) {
      line.require("shared");
    }
    return new Action.LockTable(exclusive);
  }

  private Action attempt(Line line) {
    line.hint("only a read or a scan can come too late");
    if (line.skip("scan")) {
      return new Action.Try(scan(line));
    }
    line.require("read");
    return new Action.Try(read(line));
  }

  private Action read(Line line) {
    line.hint("write 'read x', 'read x, y' or 'read x for update', and a result after '->'");
    List<String> keys = line.separated(",", () -> learn(key(line)));
    if (Set.copyOf(keys).size() < keys.size()) {
      throw line.mistake("a key is read twice", "name each key once");
    }
    return new Action.Read(keys, keys.size() == 1 && line.skip("for", "update"));
  }

  private Action scan(Line line) {
    line.hint("write 'scan', 'scan prefix a' or 'scan from a to m', then 'reversed', 'limit 2'");
    learn(Expression.SUM);
    String from = "";
    String to = null;
    if (line.skip("prefix")) {
      from = line.word("a prefix");
      int last = from.length() - 1;
      to = from.substring(0, last) + (char) (from.charAt(last) + 1);
    } else if (!line.skip("all")) {
      from = line.skip("from") ? line.word("a key") : "";
      to = line.skip("to") ? line.word("a key") : null;
    }
    if (to != null && to.compareTo(from) < 0) {
      throw line.mistake("the range ends before it starts", "swap the bounds and add 'reversed'");
    }
    boolean reversed = line.skip("reversed");
    long limit = line.skip("limit") ? line.integer() : Action.Scan.NO_LIMIT;
    if (limit < 1 || limit > Action.Scan.NO_LIMIT) {
      throw line.mistake("the limit is out of range", "use 1 to " + Action.Scan.NO_LIMIT);
    }
    return new Action.Scan(from, to, reversed || line.skip("reversed"), (int) limit);
  }

  private Command write(Line line, String scope) {
    line.hint("write 'write x 5' or 'write x = x * 2 + y'");
    String key = key(line);
    line.skip("=");
    Expression value = sum(line);
    learn(key);
    return value instanceof Expression.Constant constant
        ? new Action.Write(key, constant.value())
        : new Command.Assign(scope, key, value);
  }

  private Expression sum(Line line) {
    Expression left = product(line);
    while (line.at("+") || line.at("-")) {
      left = new Expression.Binary(left, operator(line, '+', '-'), product(line));
    }
    return left;
  }

  private Expression product(Line line) {
    Expression left = factor(line);
    while (line.at("*") || line.at("/")) {
      left = new Expression.Binary(left, operator(line, '*', '/'), factor(line));
    }
    return left;
  }

  private static char operator(Line line, char one, char other) {
    char operator = line.at(String.valueOf(one)) ? one : other;
    line.require(String.valueOf(operator));
    return operator;
  }

  private Expression factor(Line line) {
    if (line.skip("(")) {
      Expression inner = sum(line);
      line.require(")");
      return inner;
    }
    if (line.atNumber()) {
      return new Expression.Constant(line.integer());
    }
    String name = line.word("a value");
    if (!known.contains(name)) {
      throw line.mistake(
          "this transaction does not know '" + name + "'",
          name.equals(Expression.SUM) ? "scan first" : "read " + name + " first");
    }
    return new Expression.Name(name);
  }
}
