package dev.optime.engine.session;

import dev.optime.engine.catalog.Binding;
import dev.optime.engine.catalog.Catalog;
import dev.optime.engine.catalog.Database;
import dev.optime.engine.catalog.Names;
import dev.optime.engine.entry.Codecs;
import dev.optime.engine.entry.Table;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import org.jspecify.annotations.Nullable;

/** The table handles of one session. Its lane owns it. */
final class Bindings {
  private final Catalog catalog;
  private final Database database;
  private final int maxTables;
  private final Numbered<Handle> handles = new Numbered<>();

  /** What a handle stands for: a table, or the reason why its names were refused. */
  record Handle(@Nullable Binding binding, @Nullable Failure refusal) {}

  Bindings(Catalog catalog, Database database, int maxTables) {
    this.catalog = catalog;
    this.database = database;
    this.maxTables = maxTables;
  }

  void bind(Request.Bind bind) {
    int handle = bind.table();
    Checks.handle(handle, handles.get(handle) != null, maxTables);
    Failure refusal = Names.checkTable(bind.name(), bind.keyCodec(), bind.valueCodec());
    Codecs codecs = new Codecs(bind.keyCodec(), bind.valueCodec());
    handles.put(
        handle,
        new Handle(refusal == null ? catalog.bind(database, bind.name(), codecs) : null, refusal));
  }

  Handle get(int handle) {
    Handle found = handles.get(handle);
    if (found == null) {
      throw Checks.unbound(handle);
    }
    return found;
  }

  @Nullable Table tableIfBound(int handle) {
    Handle found = handles.get(handle);
    return found == null || found.binding() == null ? null : found.binding().table();
  }

  void close() {
    for (Handle handle : handles) {
      if (handle.binding() != null) {
        catalog.unbind(handle.binding());
      }
    }
  }
}
