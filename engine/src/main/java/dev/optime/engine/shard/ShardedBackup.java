package dev.optime.engine.shard;

import dev.optime.ErrorCode;
import dev.optime.engine.store.ShardRows;
import dev.optime.engine.transaction.Limits;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Reply.Row;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * One socket's backup of all shards. Each takes its snapshot while all are frozen, and their rows
 * then follow one another. The router's lane owns it.
 */
final class ShardedBackup {
  private final Router router;

  /** The first page of each shard that has not had its turn. */
  private final ArrayDeque<Reply> firstPages = new ArrayDeque<>();

  private int shard;
  private boolean shardHasMore;
  private boolean busy;
  private long idleSinceMillis;

  ShardedBackup(Router router) {
    this.router = router;
  }

  void nextPage(int stream, Consumer<Reply> then) {
    if (busy) {
      then.accept(
          new Failure(ErrorCode.INVALID_STATE, "a page of this socket's backup is being read"));
      return;
    }
    busy = true;
    if (shardHasMore) {
      router.link(shard).ask(stream, new AdminRequest.Backup(), page -> answer(page, then));
    } else if (!firstPages.isEmpty()) {
      shard++;
      answer(firstPages.remove(), then);
    } else {
      begin(stream, then);
    }
  }

  /** Only closing the links makes the shards let go of their snapshots. */
  void tick() {
    if (underWay() && !busy && router.nowMillis() - idleSinceMillis > Limits.BACKUP_IDLE_MILLIS) {
      router.close();
    }
  }

  private boolean underWay() {
    return shardHasMore || !firstPages.isEmpty();
  }

  private void begin(int stream, Consumer<Reply> then) {
    router.cuts.hold(
        done ->
            Sequence.<Reply>together(
                router.shards,
                (each, got) -> router.link(each).ask(stream, new AdminRequest.Backup(), got),
                pages -> {
                  firstPages.addAll(pages);
                  done.run();
                }),
        failure -> {
          shard = 0;
          answer(failure != null ? failure : firstPages.remove(), then);
        });
  }

  private void answer(Reply reply, Consumer<Reply> then) {
    busy = false;
    idleSinceMillis = router.nowMillis();
    if (!(reply instanceof Reply.Rows page)) {
      then.accept(reply);
      if (underWay()) {
        router.close();
      }
      return;
    }
    shardHasMore = page.more();
    List<Row> rows = new ArrayList<>();
    for (Row row : page.rows()) {
      if (row.key().length > 0) {
        rows.add(ShardRows.wrap(shard, row));
      } else if (shard == 0) {
        rows.add(row); // The header.
        rows.add(ShardRows.count(router.shards.size()));
      }
    }
    then.accept(new Reply.Rows(underWay(), rows));
  }
}
