package dev.optime.tools.bench.peer;

import dev.optime.tools.bench.Threads;
import dev.optime.tools.bench.Turn;
import dev.optime.tools.bench.Work;
import redis.clients.jedis.Connection;
import redis.clients.jedis.Protocol.Command;

/** Transfers as a Lua script, sent {@code depth} to a flush. The thread that runs it owns it. */
final class RedisPipeline implements Threads.Worker {
  private static final String SCRIPT =
      "redis.call('DECRBY', KEYS[1], ARGV[1]) return redis.call('INCRBY', KEYS[2], ARGV[1])";
  private static final byte[] TWO_KEYS = RedisStrings.decimal(2);
  private static final byte[] AMOUNT = RedisStrings.decimal(Work.AMOUNT);

  private final Connection connection;
  private final byte[] digest;
  private final Work.OneShot[] batch;

  RedisPipeline(Connection connection, int depth) {
    this.connection = connection;
    this.batch = new Work.OneShot[depth];
    connection.sendCommand(Command.SCRIPT, "LOAD", SCRIPT);
    this.digest = connection.getBinaryBulkReply();
  }

  @Override
  public void work(Turn turn) {
    long nowNanos = System.nanoTime();
    while (turn.isOpen(nowNanos)) {
      long startNanos = nowNanos;
      for (int i = 0; i < batch.length; i++) {
        batch[i] = (Work.OneShot) turn.next();
        byte[] from = RedisStrings.key(batch[i].from());
        byte[] to = RedisStrings.key(batch[i].to());
        connection.sendCommand(Command.EVALSHA, digest, TWO_KEYS, from, to, AMOUNT);
      }
      for (Work.OneShot work : batch) {
        connection.getOne();
        nowNanos = turn.committed(work, 1, startNanos);
      }
    }
  }

  @Override
  public void disconnect() {
    connection.close();
  }
}
