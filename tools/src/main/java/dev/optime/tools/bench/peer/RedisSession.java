package dev.optime.tools.bench.peer;

import dev.optime.tools.bench.Threads;
import dev.optime.tools.bench.Work;
import java.util.List;
import redis.clients.jedis.Connection;
import redis.clients.jedis.Protocol.Command;
import redis.clients.jedis.exceptions.JedisException;

/**
 * Optimistic transactions on Redis, in two round trips. Commands are buffered until the first of
 * their replies is asked for, so each trip is one flush. The thread that runs it owns it.
 */
abstract class RedisSession implements Threads.Session {
  final Connection connection;

  RedisSession(Connection connection) {
    this.connection = connection;
  }

  /** Makes one attempt, and returns whether it committed. */
  abstract boolean attempt(Work work);

  @Override
  public final int commit(Work work) {
    for (int attempts = 1; attempts <= Threads.MAX_ATTEMPTS; attempts++) {
      if (attempt(work)) {
        return attempts;
      }
    }
    throw new IllegalStateException("no commit in " + Threads.MAX_ATTEMPTS + " attempts");
  }

  @Override
  public final void disconnect() {
    connection.close();
  }

  /** Runs a command unless a watched key has changed, and returns whether it ran. */
  final boolean execute(Command command, byte[]... arguments) {
    connection.sendCommand(Command.MULTI);
    connection.sendCommand(command, arguments);
    connection.sendCommand(Command.EXEC);
    return replies(connection, 3).get(2) != null;
  }

  /** Flushes, and reads {@code count} replies, of which none may be an error. */
  static List<Object> replies(Connection connection, int count) {
    List<Object> replies = connection.getMany(count);
    for (Object reply : replies) {
      if (reply instanceof JedisException error) {
        throw error;
      }
    }
    return replies;
  }
}
