package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply;
import java.util.List;
import java.util.function.Consumer;

/** Manages users and their rights. */
record UserOperation(Engine engine) implements Operation {
  @Override
  public void run(Session session, List<String> arguments, Consumer<Reply> then) {
    then.accept(new Reply.Failure(ErrorCode.INVALID_ARGUMENT, "this command is not available"));
  }
}
