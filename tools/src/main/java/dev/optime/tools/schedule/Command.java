package dev.optime.tools.schedule;

import java.util.Map;

/** What a line tells a transaction to do, which may depend on what it has seen so far. */
public sealed interface Command permits Action, Command.Assign {
  /** Returns the action to take, given the values that the transaction knows by name. */
  Action resolve(Map<String, Long> known);

  /** A write of a computed value. */
  record Assign(String scope, String key, Expression value) implements Command {
    @Override
    public Action resolve(Map<String, Long> known) {
      return Action.In.of(scope, new Action.Write(key, value.evaluate(known)));
    }
  }
}
