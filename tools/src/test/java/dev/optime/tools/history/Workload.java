package dev.optime.tools.history;

import dev.optime.tools.schedule.Action;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * One client's endless, seeded program, an action at a time. Its transactions depend on the seed
 * alone, not on results. It belongs to whatever drives that client.
 *
 * <p>Keys are a table's letter and a digit. Every write has its own value, and adds keep to a few
 * keys. The checker needs neither, but both help it to name a cycle.
 */
public final class Workload {
  /** The size of a run's data, and how many clients share it. */
  public record Shape(int clients, int tables, int keysPerTable) {
    public Shape {
      if (clients < 1 || tables < 1 || tables > 25 || keysPerTable < 2 || keysPerTable > 10) {
        throw new IllegalArgumentException("Use 1 to 25 tables of 2 to 10 keys, and a client");
      }
    }

    /** Returns the number of the table that holds a key or a scan's lower bound. */
    public static int tableOf(String key) {
      return key.isEmpty() ? 0 : key.charAt(0) - 'a';
    }

    /** Returns a transaction that reads everything, and so pins down the last writes of a run. */
    public List<Action> audit() {
      List<Action> actions = new ArrayList<>(List.of(new Action.Begin(true)));
      for (int table = 0; table < tables; table++) {
        actions.add(new Action.Scan(letter(table), letter(table + 1), false, Action.Scan.NO_LIMIT));
      }
      actions.add(new Action.Commit());
      return actions;
    }
  }

  /** Far enough apart that adds do not turn one written value into another. */
  private static final long VALUE_SPACING = 1_000;

  private static final int MAX_PARTS = 4;
  private static final int COUNTER_EVERY = 4;

  private final Shape shape;
  private final int familyPercent;
  private final SplittableRandom random;
  private final Deque<Action> plan = new ArrayDeque<>();
  private long nextValue;

  /**
   * {@code client} counts from 0. So many in a hundred transactions use savepoints and children.
   */
  public Workload(long seed, int client, Shape shape, int familyPercent) {
    this.familyPercent = familyPercent;
    this.shape = shape;
    random = new SplittableRandom(new SplittableRandom(seed).nextLong() + client);
    nextValue = client + 1L;
  }

  /** Returns the next action. A transaction runs from a begin to a commit or an abort. */
  public Action next() {
    if (plan.isEmpty()) {
      planTransaction();
    }
    return plan.remove();
  }

  /** Drops the rest of a transaction that has been aborted. */
  public void abandon() {
    plan.clear();
  }

  private void planTransaction() {
    int kind = random.nextInt(100);
    plan.add(new Action.Begin(kind < 12));
    if (chance(familyPercent)) {
      plan.addAll(FamilyPlan.draw(random, () -> part(kind)));
    } else {
      for (int parts = 1 + random.nextInt(MAX_PARTS); parts > 0; parts--) {
        plan.addAll(part(kind));
      }
    }
    plan.add(chance(5) ? new Action.Abort() : new Action.Commit());
  }

  /** By {@code kind}: snapshots, ordinary transactions that only read, ones that only write. */
  private List<Action> part(int kind) {
    return kind < 20 ? List.of(look()) : kind < 35 ? List.of(change(key())) : mixedPart();
  }

  private List<Action> mixedPart() {
    int kind = random.nextInt(100);
    String key = key();
    if (kind < 35) {
      return List.of(look(), change(key));
    } else if (kind < 60) {
      return List.of(new Action.Read(List.of(key), chance(30)), change(key));
    }
    return List.of(kind < 80 ? change(key) : look());
  }

  private Action look() {
    int table = random.nextInt(shape.tables);
    if (chance(50)) {
      List<String> keys =
          IntStream.range(0, chance(70) ? 1 : 3).mapToObj(i -> key(table)).distinct().toList();
      return new Action.Read(keys, false);
    }
    int limit = chance(40) ? 1 + random.nextInt(3) : Action.Scan.NO_LIMIT;
    if (shape.tables == 1 && chance(15)) {
      return new Action.Scan("", null, chance(50), limit);
    }
    int from = random.nextInt(shape.keysPerTable);
    int to = from + 1 + random.nextInt(shape.keysPerTable / 2 + 1);
    String end = to < shape.keysPerTable ? letter(table) + to : letter(table + 1);
    return new Action.Scan(letter(table) + from, end, chance(50), limit);
  }

  private Action change(String key) {
    if ((key.charAt(1) - '0') % COUNTER_EVERY == COUNTER_EVERY - 1 && chance(60)) {
      return chance(30)
          ? new Action.Add(key, -1L - random.nextInt(3), 0)
          : new Action.Add(key, 1L + random.nextInt(3), Action.Add.NO_FLOOR);
    }
    if (chance(35)) {
      return new Action.Delete(key);
    }
    long value = nextValue * VALUE_SPACING;
    nextValue += shape.clients;
    return new Action.Write(key, value);
  }

  private String key() {
    return key(random.nextInt(shape.tables));
  }

  private String key(int table) {
    return letter(table) + random.nextInt(shape.keysPerTable);
  }

  private static String letter(int table) {
    return String.valueOf((char) ('a' + table));
  }

  private boolean chance(int percent) {
    return random.nextInt(100) < percent;
  }
}
