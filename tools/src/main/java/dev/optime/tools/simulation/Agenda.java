package dev.optime.tools.simulation;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/**
 * Decides what happens next. Each strand has a pace, which changes now and then: an even draw would
 * almost never hold one task back while a whole transaction passes it.
 */
final class Agenda {
  private static final int[] PACES = {1, 16, 64, 64, 256, 256};
  private static final int MEAN_TASKS_PER_PACE = 16;

  /** Far more than any simulation needs to fall quiet. */
  private static final int MAX_SETTLING_STEPS = 1_000_000;

  private static final long DIGEST_MULTIPLIER = 0x9E3779B97F4A7C15L;

  private final RandomGenerator random;
  private final List<Strand> ready = new ArrayList<>();
  private final Group immortal = new Group();
  private int strands;
  private Strand running;
  private long digest;

  /** Strands that end together, as the threads of a process do. */
  final class Group {
    private boolean killed;

    Strand strand() {
      return new Strand(this);
    }

    /** Drops their tasks, and all that are posted later. */
    void kill() {
      killed = true;
      List.copyOf(ready).stream().filter(strand -> strand.group == this).forEach(Strand::clear);
    }
  }

  /** Tasks that run in the order of their posting. */
  final class Strand {
    private final int number = strands++;
    private final ArrayDeque<Runnable> tasks = new ArrayDeque<>(2);
    private final Group group;
    private int pace = drawPace();
    private boolean slow;

    private Strand(Group group) {
      this.group = group;
    }

    /** Adds a task, which never runs within this call. */
    void post(Runnable task) {
      if (group.killed) {
        return;
      }
      if (tasks.isEmpty()) {
        ready.add(this);
      }
      tasks.add(task);
    }

    /** Returns whether no task is waiting. */
    boolean idle() {
      return tasks.isEmpty();
    }

    /** Keeps it at the slowest pace from now on. */
    void slowDown() {
      slow = true;
      pace = PACES[0];
    }

    /** Drops the tasks that are waiting. */
    void clear() {
      tasks.clear();
      ready.remove(this);
    }
  }

  /** Makes an empty agenda, whose every choice follows from {@code seed}. */
  Agenda(long seed) {
    random = new SplittableRandom(seed);
    running = immortal.strand();
  }

  /** Returns the simulation's one source of chance. */
  RandomGenerator random() {
    return random;
  }

  /** Returns a new strand. */
  Strand strand() {
    return immortal.strand();
  }

  Group group() {
    return new Group();
  }

  /** Runs one task. Returns false if there is none. */
  boolean step() {
    if (ready.isEmpty()) {
      return false;
    }
    int index = pick();
    Strand strand = ready.get(index);
    Runnable task = strand.tasks.remove();
    if (strand.idle()) {
      ready.remove(index);
    }
    if (!strand.slow && random.nextInt(MEAN_TASKS_PER_PACE) == 0) {
      strand.pace = drawPace();
    }
    note(strand.number);
    Strand outside = running;
    running = strand;
    task.run();
    running = outside;
    return true;
  }

  /** Runs tasks until there are none. */
  void settle() {
    for (int steps = 0; step(); steps++) {
      if (steps == MAX_SETTLING_STEPS) {
        throw new IllegalStateException("still busy after " + MAX_SETTLING_STEPS + " steps");
      }
    }
  }

  /** Returns a hash of the order of all tasks so far, and of the bytes of every reply. */
  long digest() {
    return digest;
  }

  void note(long fact) {
    digest = (Long.rotateLeft(digest, 5) ^ fact) * DIGEST_MULTIPLIER + 1;
  }

  /** Returns the strand whose task is running, or between tasks one that stands for the outside. */
  Strand running() {
    return running;
  }

  /** Drops every waiting task of every strand. */
  void clear() {
    ready.forEach(strand -> strand.tasks.clear());
    ready.clear();
  }

  private int pick() {
    int total = 0;
    for (Strand strand : ready) {
      total += strand.pace;
    }
    int index = -1;
    for (int ticket = random.nextInt(total); ticket >= 0; ticket -= ready.get(index).pace) {
      index++;
    }
    return index;
  }

  private int drawPace() {
    return PACES[random.nextInt(PACES.length)];
  }
}
