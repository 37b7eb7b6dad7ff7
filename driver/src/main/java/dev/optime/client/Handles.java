package dev.optime.client;

import dev.optime.Table;
import dev.optime.wire.Protocol;
import dev.optime.wire.Request;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The numbers that stand for tables on one socket. Thread-safe. */
final class Handles {
  private final Map<Table<?, ?>, Integer> handles = new ConcurrentHashMap<>();
  private final Outbox outbox;

  Handles(Outbox outbox) {
    this.outbox = outbox;
  }

  /** Returns a table's handle, binding it if it is new, or null if all are taken. */
  @Nullable Integer of(Table<?, ?> table, int maxTables) {
    Integer handle = handles.get(table);
    return handle != null ? handle : bind(table, maxTables);
  }

  int size() {
    return handles.size();
  }

  private synchronized @Nullable Integer bind(Table<?, ?> table, int maxTables) {
    int next = handles.size();
    if (next < maxTables && !handles.containsKey(table)) {
      Request bind =
          new Request.Bind(next, table.name(), table.keyCodec().name(), table.valueCodec().name());
      outbox.append(Protocol.CONTROL_STREAM, List.of(bind), null);
      handles.put(table, next); // Only now, so that no request can get ahead of its BIND.
    }
    return handles.get(table);
  }
}
