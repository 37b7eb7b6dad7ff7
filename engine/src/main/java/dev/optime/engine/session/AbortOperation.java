package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.transaction.Tour;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/** Aborts an open transaction. */
record AbortOperation(Engine engine) implements Operation {
  private static final Reply DONE = new Reply.Report(List.of());

  @Override
  public void run(Session session, List<String> arguments, Consumer<Reply> then) {
    if (arguments.size() != 1) {
      then.accept(new Failure(ErrorCode.INVALID_ARGUMENT, "abort takes one transaction's id"));
      return;
    }
    String id = arguments.get(0);
    OptionalLong serial = new TransactionIds(engine.era).serial(id);
    if (serial.isEmpty()) {
      then.accept(
          missing(
              TransactionIds.wellFormed(id)
                  ? id + " is from before the server's last start, or from another server"
                  : "that is not a transaction's id; status shows those, such as 5f0c91ab-17"));
      return;
    }
    Reply notOpen = missing(id + " is not open: it has ended, or is prepared");
    AtomicBoolean found = new AtomicBoolean();
    Tour.start(
        session.worker,
        worker -> found.set(found.get() || worker.abort(serial.getAsLong())),
        () -> then.accept(found.get() ? DONE : notOpen));
  }

  private static Failure missing(String why) {
    return new Failure(ErrorCode.NO_SUCH_TRANSACTION, why);
  }
}
