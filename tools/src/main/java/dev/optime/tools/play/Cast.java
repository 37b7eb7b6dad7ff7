package dev.optime.tools.play;

import dev.optime.engine.entry.Transaction;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.simulation.SimulatedStage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Gives the engine's serial numbers and stamps the schedule's names. Owned by the narrator. */
final class Cast {
  private static final String SETUP = "setup";
  private static final String TABLE = "table " + SimulatedStage.TABLE;
  private static final Pattern KEY = Pattern.compile("key \"(\\w+)\"(?:\\.\\.\\.)? of " + TABLE);
  private static final Pattern NUMBERED = Pattern.compile("transaction (\\d+)");

  private final boolean stampedAtBegin;

  /** In order of beginning, which is how the engine numbers them, from 1. */
  private final List<String> actors = new ArrayList<>();

  private final Map<Long, String> stamps = new HashMap<>(Map.of(0L, "none"));
  private long latestStamp;

  Cast(boolean stampedAtBegin) {
    this.stampedAtBegin = stampedAtBegin;
    began(SETUP, new Action.Begin(false));
  }

  void began(String actor, Action.Begin begin) {
    actors.add(actor);
    // Counted here, because a scan can leave its stamp on an entry that it never went to.
    if (stampedAtBegin && !begin.declared()) {
      stamps.put(++latestStamp, actor);
    }
  }

  /** Takes note of the stamps that were handed out after a beginning. */
  void observe(List<Transaction> transactions) {
    for (Transaction transaction : transactions) {
      if (transaction.stamp() != Transaction.UNSTAMPED) {
        stamps.put(transaction.stamp(), name(transaction));
        latestStamp = Math.max(latestStamp, transaction.stamp());
      }
    }
  }

  String name(Transaction transaction) {
    return name(transaction.serial());
  }

  private String name(long serial) {
    return actors.get(Math.toIntExact(serial - 1));
  }

  String stamp(long stamp) {
    return stamps.getOrDefault(stamp, "#" + stamp);
  }

  /** Puts what the server told {@code actor} in the schedule's terms. */
  String retell(String message, String actor) {
    String text = NUMBERED.matcher(message).replaceAll(m -> name(Long.parseLong(m.group(1))));
    text = text.replace("this transaction", actor).replace("this one", actor);
    return KEY.matcher(text).replaceAll("$1").replace(TABLE, "the table");
  }
}
