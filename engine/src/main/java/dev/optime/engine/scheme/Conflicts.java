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
    return on(entry, ErrorCode.CONFLICT, predicate);
  }

  /** The same, with a code of its own. */
  public static Failure on(Entry entry, ErrorCode code, String predicate) {
    String message = entry.describe() + " " + predicate;
    return new Failure(code, false, message, List.of(entry.table().place(entry.key())));
  }

  /** Returns the conflict of a read, or a scan, that is out of date. */
  public static Failure staleRead(Entry entry) {
    return on(entry, "was changed by another transaction after this one read it");
  }
}
