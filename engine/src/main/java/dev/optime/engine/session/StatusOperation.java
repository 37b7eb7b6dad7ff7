package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.transaction.Census;
import dev.optime.wire.Reply;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Reports what the server is doing. */
record StatusOperation(Engine engine) implements Operation {
  @Override
  public void run(Session session, List<String> arguments, Consumer<Reply> then) {
    if (arguments.isEmpty()) {
      Census.take(session.worker, census -> then.accept(report(census)));
    } else {
      then.accept(new Reply.Failure(ErrorCode.INVALID_ARGUMENT, "status takes no arguments"));
    }
  }

  private Reply report(Census census) {
    StatusSheet sheet =
        new StatusSheet(
            new TransactionIds(engine.era),
            census,
            engine.prepared.oldest(census.nowMillis()),
            Vitals.of(engine));
    List<Reply.Section> sections = new ArrayList<>(sheet.sections());
    engine.otherSections.forEach(other -> sections.add(other.get()));
    return new Reply.Report(sections);
  }
}
