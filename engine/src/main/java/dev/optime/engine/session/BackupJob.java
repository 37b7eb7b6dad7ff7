package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.Reply;
import java.util.function.Consumer;

/** One socket's backup. The session's lane owns it. */
record BackupJob(Engine.Parts parts, Worker worker) {
  /** Gives {@code then} the next page, on the lane. */
  void nextPage(Consumer<Reply> then) {
    then.accept(new Reply.Failure(ErrorCode.INVALID_ARGUMENT, "backups are not available"));
  }

  /** Is called several times a second. */
  void tick() {}

  /** Ends the backup, if there is one, because the session has ended. */
  void close() {}
}
