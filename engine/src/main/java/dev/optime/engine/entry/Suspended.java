package dev.optime.engine.entry;

import org.jspecify.annotations.Nullable;

/**
 * The accesses that wait on one entry, by rank and then by arrival. It exists only while there are
 * any, and belongs to the entry's mailbox.
 */
final class Suspended {
  private @Nullable Access first;
  private @Nullable Access last;
  private int writers;

  @Nullable Access first() {
    return first;
  }

  boolean hasWriter() {
    return writers > 0;
  }

  void add(Access access) {
    Access ahead = last;
    while (ahead != null && ahead.rank > access.rank) {
      ahead = ahead.ahead;
    }
    Access behind = ahead == null ? first : ahead.behind;
    join(ahead, access);
    join(access, behind);
    access.suspended = true;
    writers += access.intent().writes() ? 1 : 0;
  }

  /** Leaves the access's own links alone, since deadlock detection may be following them. */
  void remove(Access access) {
    join(access.ahead, access.behind);
    access.suspended = false;
    writers -= access.intent().writes() ? 1 : 0;
  }

  private void join(@Nullable Access ahead, @Nullable Access behind) {
    if (ahead == null) {
      first = behind;
    } else {
      ahead.behind = behind;
    }
    if (behind == null) {
      last = ahead;
    } else {
      behind.ahead = ahead;
    }
  }
}
