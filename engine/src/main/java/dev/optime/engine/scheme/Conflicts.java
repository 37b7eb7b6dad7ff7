package dev.optime.engine.scheme;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Entry;
import dev.optime.wire.Reply.Failure;
import java.util.List;

/** Words conflicts, so that each gives its reason, its table and its key. */
public final class Conflicts {
  private Conflicts() {}

  /** Returns a conflict whose message is the key followed by {@code predicate}. */
  public static Failure on(Entry entry, String predicate) {
    String message = entry.table().describe(entry.key()) + " " + predicate;
    return new Failure(
        ErrorCode.CONFLICT, false, message, List.of(entry.table().place(entry.key())));
  }

  /** Returns the conflict of a read, or a scan, that is out of date. */
  public static Failure staleRead(Entry entry) {
    return on(entry, "was changed by another transaction after this one read it");
  }
}
