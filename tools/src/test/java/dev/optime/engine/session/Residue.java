package dev.optime.engine.session;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.engine.entry.BranchId;
import java.util.ArrayList;
import java.util.List;

/** Shows the simulation what a shard keeps about transactions that span shards. */
public final class Residue {
  private Residue() {}

  /** Lists its branches in doubt, its decisions and its freeze. */
  public static List<String> of(Engine engine) {
    List<String> left = new ArrayList<>();
    engine.doubts.homes().forEach((id, home) -> left.add(id + " in doubt, with home " + home));
    if (engine.doubts.decisions().count() > 0) {
      left.add(engine.doubts.decisions().count() + " decisions");
    }
    if (engine.sequencer.freezer.unlessFrozen(() -> true) == null) {
      left.add("a freeze");
    }
    return left;
  }

  /** Returns whether it has logged a branch or a decision of that transaction, and still has it. */
  public static boolean knows(Engine engine, BranchId id) {
    return engine.doubts.knows(id);
  }

  /** Returns its databases, with their schemes. */
  public static List<DatabaseInfo> databases(Engine engine) {
    return engine.catalog.listDatabases("", Integer.MAX_VALUE);
  }
}
