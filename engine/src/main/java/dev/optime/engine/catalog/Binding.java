package dev.optime.engine.catalog;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Codecs;
import dev.optime.engine.entry.Table;
import dev.optime.engine.scheme.Conflicts;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.WireWriter;
import org.jspecify.annotations.Nullable;

/**
 * A table as one socket sees it, through the codecs that the client named. It stays with one table
 * even if that is dropped, so a transaction first asks it for {@link #at}. Its lane owns it.
 */
public final class Binding {
  final Database database;
  final Listing listing;
  private final Generation generation;
  private final Codecs codecs;
  private boolean matches;
  private Binding newest = this;

  Binding(Database database, Listing listing, Generation generation, Codecs codecs) {
    this.database = database;
    this.listing = listing;
    this.generation = generation;
    this.codecs = codecs;
  }

  /** Returns the binding of the same name and codecs for a transaction that began at a stamp. */
  public Binding at(long beginStamp) {
    Generation seen = listing.at(beginStamp);
    if (seen == newest.generation) {
      return newest;
    }
    Binding binding = new Binding(database, listing, seen, codecs);
    if (!seen.dropped) {
      newest = binding;
    }
    return binding;
  }

  /** Returns the table. */
  public Table table() {
    return generation.table;
  }

  /** Returns how far the log must be durable before what this table replaced is gone for good. */
  public long position() {
    return generation.bornPosition;
  }

  /** Returns a read-write transaction's conflict if the table is dropped. Ask under its lock. */
  public @Nullable Failure dropped() {
    return generation.dropped
        ? Conflicts.on(table().root(), "was dropped after this transaction began")
        : null;
  }

  /** Returns the client's codecs. */
  public Codecs codecs() {
    return codecs;
  }

  /** Returns why these codecs may not read the table, or write it, as far as is known yet. */
  public @Nullable Failure mismatch(boolean writing) {
    Codecs stored = matches ? null : table().codecs();
    if (stored == null) {
      return null;
    }
    matches = stored.equals(codecs);
    if (matches
        || (!writing
            && reads(codecs.key(), stored.key())
            && reads(codecs.value(), stored.value()))) {
      return null;
    }
    return mismatch(stored);
  }

  /** Returns the error for using these codecs on a table that has {@code stored}. */
  public Failure mismatch(Codecs stored) {
    return new Failure(
        ErrorCode.CODEC_MISMATCH,
        "table " + table().name() + " has the codecs " + stored + ", not " + codecs);
  }

  /** Gives these codecs to a table that has none, as part of the commit in {@code record}. */
  public void define(WireWriter record) {
    Table table = table();
    if (table.codecs() == null) {
      table.define(codecs);
      CatalogRows.putTable(record, database.name(), table.name(), table.id(), codecs);
    }
  }

  private static boolean reads(String codec, String stored) {
    return codec.equals(Protocol.BYTES_CODEC) || codec.equals(stored);
  }
}
