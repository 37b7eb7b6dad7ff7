package dev.optime.engine.catalog;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Codecs;
import dev.optime.engine.entry.Table;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.WireWriter;
import org.jspecify.annotations.Nullable;

/** A table as one socket sees it, through the codecs that the client named. Its lane owns it. */
public final class Binding {
  final Database database;
  final Database.Listing listing;
  private final Codecs codecs;
  private boolean matches;

  Binding(Database database, Database.Listing listing, Codecs codecs) {
    this.database = database;
    this.listing = listing;
    this.codecs = codecs;
  }

  /** Returns the table. */
  public Table table() {
    return listing.table;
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
