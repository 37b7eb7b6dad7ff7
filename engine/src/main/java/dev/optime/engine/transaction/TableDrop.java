package dev.optime.engine.transaction;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.catalog.Catalog;
import dev.optime.engine.catalog.Database;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import org.jspecify.annotations.Nullable;

/**
 * The transaction that drops a table. It is begun as declared, so that under any scheme it locks
 * and is stamped at its end: after everyone who has used the table. Its worker's lane owns it.
 */
public final class TableDrop implements Handler.Client {
  private static final Request.Lock WHOLE_TABLE = new Request.Lock(0, true, null);

  private final Catalog catalog;
  private final Handler.Client client;
  private final Handler handler;
  private final Binding binding;
  private boolean askedForLock;

  /** Begins it, in a database whose gate is open. The client hears of it once, when it ends. */
  public TableDrop(
      Worker worker,
      Catalog catalog,
      Database database,
      Binding table,
      int losses,
      Handler.Client client) {
    this.catalog = catalog;
    this.client = client;
    this.handler = new Handler(worker, this, database, new Request.Begin(false, true, losses));
    this.binding = table.at(handler.beginStamp);
  }

  /** Runs it. */
  public void start() {
    handler.start();
  }

  /** Aborts it, unless the drop has been decided. */
  public void fail(Failure reason) {
    handler.fail(reason);
  }

  @Override
  public void completed(@Nullable Reply reply) {
    if (reply != null) {
      client.completed(reply);
    } else if (askedForLock) {
      commit();
    } else {
      askedForLock = true;
      handler.run(binding, WHOLE_TABLE);
    }
  }

  @Override
  public void aborted(Failure reason) {
    client.aborted(reason);
  }

  static Failure missing(Binding binding) {
    return new Failure(
        ErrorCode.NO_SUCH_TABLE, "there is no table named " + binding.table().name());
  }

  private void commit() {
    if (binding.table().codecs() == null) {
      fail(missing(binding));
    } else if (handler.prepare()) {
      Sequencer sequencer = handler.worker.sequencer;
      handler.acknowledge(
          sequencer.betweenCommits(() -> catalog.dropTable(binding, handler.transaction)));
    }
  }
}
