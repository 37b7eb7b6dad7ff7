package dev.optime.engine.session;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.ErrorCode;
import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.link.Query;
import dev.optime.engine.log.Redo;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.WireWriter;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Keeps a shard's databases the same as the first shard's. Each list of them has a version, so that
 * one from a deposed leader cannot undo a later one. Thread-safe.
 */
final class Reflection {
  private static final byte[] KEY = {};

  private final Engine engine;
  private long version;
  private boolean busy;

  Reflection(Engine engine) {
    this.engine = engine;
    SystemTables.forEachRow(
        engine.parts.store(),
        SystemTables.MIRROR,
        row -> version = ByteBuffer.wrap(row.value()).getLong());
  }

  /**
   * On the first shard: returns its databases under a new version, to be sent once that is durable.
   */
  synchronized Query.Mirror next() {
    note(version + 1);
    return new Query.Mirror(version, databases());
  }

  /** On any other: makes the changes, on the session's lane. */
  void follow(Session session, Query.Mirror mirror, Consumer<Reply> then) {
    if (begin(mirror)) {
      change(session, changes(mirror.databases()).iterator(), then);
    } else {
      then.accept(
          new Failure(ErrorCode.OVERLOADED, "the shard is following another list of databases"));
    }
  }

  private synchronized boolean begin(Query.Mirror mirror) {
    if (busy || mirror.version() < version) {
      return false;
    }
    busy = true;
    note(mirror.version());
    return true;
  }

  private List<AdminRequest> changes(List<DatabaseInfo> wanted) {
    Map<String, String> schemes = new TreeMap<>();
    wanted.forEach(database -> schemes.put(database.name(), database.scheme()));
    List<AdminRequest> changes = new ArrayList<>();
    for (DatabaseInfo present : databases()) {
      String scheme = schemes.remove(present.name());
      if (scheme == null) {
        changes.add(new AdminRequest.DropDatabase(present.name()));
      } else if (!scheme.equals(present.scheme())) {
        changes.add(new AdminRequest.ChangeScheme(present.name(), scheme));
      }
    }
    schemes.forEach((name, scheme) -> changes.add(new AdminRequest.CreateDatabase(name, scheme)));
    return changes;
  }

  private void change(Session session, Iterator<AdminRequest> changes, Consumer<Reply> then) {
    if (!changes.hasNext()) {
      engine.whenAllDurable(session.worker, () -> finish(new Reply.Ok(), then));
      return;
    }
    Consumer<Reply> next =
        reply -> {
          if (reply instanceof Failure) {
            finish(reply, then);
          } else {
            session.worker.lane().post(() -> change(session, changes, then));
          }
        };
    session.adminJob(next).run(changes.next());
  }

  private void finish(Reply reply, Consumer<Reply> then) {
    synchronized (this) {
      busy = false;
    }
    then.accept(reply);
  }

  private List<DatabaseInfo> databases() {
    return engine.catalog.listDatabases("", Integer.MAX_VALUE);
  }

  private void note(long latest) {
    version = latest;
    WireWriter record = new WireWriter();
    Redo.put(
        record, SystemTables.MIRROR, KEY, ByteBuffer.allocate(Long.BYTES).putLong(latest).array());
    engine.parts.log().append(record.array(), record.size());
  }
}
