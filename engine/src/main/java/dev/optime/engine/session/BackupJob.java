package dev.optime.engine.session;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.engine.transaction.Limits;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.io.UncheckedIOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One socket's backup. The session's lane owns it, and lends the pages to a reader thread while one
 * is being read.
 */
final class BackupJob {

  private static final long NOT_WAITING = -1;

  private final Engine.Parts parts;
  private final Worker worker;
  private @Nullable BackupPages pages;

  /** Who is waiting for a page. */
  private @Nullable Consumer<Reply> client;

  /** What the store must reach before the snapshot is taken. */
  private long awaitedPosition = NOT_WAITING;

  private long idleSinceMillis;
  private boolean expired;
  private boolean closed;

  BackupJob(Engine.Parts parts, Worker worker) {
    this.parts = parts;
    this.worker = worker;
  }

  /** Gives {@code then} the next page, on the lane. */
  void nextPage(Consumer<Reply> then) {
    if (client != null) {
      then.accept(
          new Failure(ErrorCode.INVALID_STATE, "a page of this socket's backup is being read"));
    } else if (expired) {
      expired = false;
      then.accept(
          new Failure(
              ErrorCode.IDLE_TIMEOUT,
              "the backup ended, because no page was asked for in "
                  + Limits.BACKUP_IDLE_MILLIS
                  + " ms"));
    } else {
      client = then;
      if (pages == null) {
        worker.whenDurable(parts.log().barrier(), this::awaitStore);
      } else {
        read(pages);
      }
    }
  }

  /** Is called at least once a second. */
  void tick(boolean mayExpire) {
    if (awaitedPosition != NOT_WAITING) {
      beginIfCaughtUp();
    } else if (mayExpire
        && pages != null
        && client == null
        && worker.nowMillis() - idleSinceMillis >= Limits.BACKUP_IDLE_MILLIS) {
      release();
      expired = true;
    }
  }

  /** Ends the backup, if there is one, because the session has ended. */
  void close() {
    closed = true;
    awaitedPosition = NOT_WAITING;
    release();
  }

  /** Whatever has been acknowledged is durable. */
  private void awaitStore() {
    if (!closed) {
      awaitedPosition = parts.log().durablePosition();
      parts.store().hurry();
      beginIfCaughtUp();
    }
  }

  private void beginIfCaughtUp() {
    if (parts.store().appliedPosition() >= awaitedPosition) {
      awaitedPosition = NOT_WAITING;
      pages = new BackupPages(parts.store());
      read(pages);
    }
  }

  private void read(BackupPages source) {
    parts
        .readers()
        .execute(
            () -> {
              Reply reply = pageOrFailure(source);
              worker.lane().post(() -> answer(reply));
            });
  }

  private static Reply pageOrFailure(BackupPages source) {
    try {
      return source.next();
    } catch (OptimeException e) {
      return new Failure(e.code(), String.valueOf(e.getMessage()));
    } catch (UncheckedIOException e) {
      return new Failure(ErrorCode.STORAGE, "the store cannot be read: " + e.getMessage());
    }
  }

  private void answer(Reply reply) {
    Consumer<Reply> then = requireNonNull(client);
    client = null;
    idleSinceMillis = worker.nowMillis();
    if (!(reply instanceof Reply.Rows rows && rows.more())) {
      release();
    }
    if (!closed) {
      then.accept(reply);
    }
  }

  private void release() {
    BackupPages ending = pages;
    pages = null;
    if (ending != null) {
      parts.readers().execute(ending::close);
    }
  }
}
