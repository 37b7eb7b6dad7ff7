package dev.optime.engine.session;

import dev.optime.wire.Reply;
import java.util.List;
import java.util.function.Consumer;

/** What one first word of an operator's command does. */
@FunctionalInterface
public interface Operation {
  /**
   * Starts on the session's lane, which it must not block.
   *
   * @param arguments the words after the first
   * @param then takes the one answer, a report or a failure, on any thread
   */
  void run(Session session, List<String> arguments, Consumer<Reply> then);
}
