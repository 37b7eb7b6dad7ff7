package dev.optime.engine.transaction;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.catalog.Catalog;
import dev.optime.engine.catalog.Database;
import dev.optime.engine.entry.Codecs;
import dev.optime.engine.entry.Table;
import dev.optime.engine.insight.Stopwatch;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireReader;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A transaction that has left its socket and its lane, and is nothing but locks and a workspace.
 *
 * @param bindings keep in memory the tables that it has read but nobody has written
 */
record Held(Handler handler, List<Binding> bindings) {
  /** Hears nothing, since a recovered transaction is prepared before any request could run. */
  private static final Handler.Client NOBODY =
      new Handler.Client() {
        @Override
        public void completed(@Nullable Reply reply) {}

        @Override
        public void aborted(Failure reason) {}
      };

  /** Returns why a transaction is too large to be logged with its reads, if it is. */
  static @Nullable Failure sizeRefusal(Handler handler) {
    long maxBytes = handler.limits.maxTransactionBytes();
    return PreparedRow.payloadBytes(handler) <= maxBytes
        ? null
        : new Failure(
            ErrorCode.TRANSACTION_TOO_LARGE,
            "a prepared transaction logs the keys that it read too, and that is more than maxTransactionBytes, "
                + maxBytes);
  }

  /** Takes over a transaction that has been logged as prepared. Any lane may then end it. */
  static Held keep(Catalog catalog, Handler handler) {
    handler.loosen();
    Held held = new Held(handler, new ArrayList<>());
    handler.tableLocks.forEach((table, mode) -> held.bind(catalog, table.name()));
    return held;
  }

  /** Takes back the locks that a row names. No lane may be running yet. */
  static Held recover(Catalog catalog, Worker worker, String database, WireReader holdings) {
    Database home =
        requireNonNull(catalog.database(database), "a prepared transaction has no database");
    Held held =
        new Held(new Handler(worker, NOBODY, home, Request.Begin.TWO_PHASE), new ArrayList<>());
    PreparedRow.restore(holdings, held.handler, name -> held.bind(catalog, name));
    held.handler.prepare();
    held.handler.detach(0);
    return held;
  }

  /** Logs its end, with {@code erasure} in the same record. Returns the position. */
  long log(boolean commit, Receipt erasure) {
    Sequencer sequencer = handler.worker.sequencer;
    Sequencer.Decision decision =
        commit
            ? sequencer.decide(handler.transaction, handler.workspace, erasure)
            : sequencer.note(handler.workspace, erasure);
    if (decision.refusal() != null) {
      throw new IllegalStateException("a prepared transaction was refused: " + decision.refusal());
    }
    return decision.position();
  }

  /** Gives up all that it holds, on the lane of {@code worker}, once its end is logged. */
  void release(Catalog catalog, Worker worker, boolean committed, long position) {
    handler.release(worker);
    if (committed) {
      worker.whenDurable(position, () -> worker.meter.committed(Stopwatch.OFF));
    } else {
      worker.meter.aborted(ErrorCode.CANCELLED);
    }
    bindings.forEach(catalog::unbind);
  }

  private Table bind(Catalog catalog, String name) {
    Binding binding = catalog.bind(handler.database, name, Codecs.BYTES);
    bindings.add(binding);
    return binding.table();
  }
}
