package dev.optime.tools.bench.peer;

import dev.optime.tools.bench.Threads;
import dev.optime.tools.bench.Turn;
import dev.optime.tools.bench.Work;
import redis.clients.jedis.Connection;
import redis.clients.jedis.Protocol.Command;

/** Transfers as a Lua script, up to {@code depth} to a flush. The thread that runs it owns it. */
final class RedisPipeline implements Threads.Worker {
  private static final String SCRIPT =
      "redis.call('DECRBY', KEYS[1], ARGV[1]) return redis.call('INCRBY', KEYS[2], ARGV[1])";
  private static final byte[] TWO_KEYS = RedisStrings.decimal(2);
  private static final byte[] AMOUNT = RedisStrings.decimal(Work.AMOUNT);

  private final Connection connection;
  private final byte[] digest;
  private final Work.OneShot[] batch;
  private final long[] startsNanos;

  RedisPipeline(Connection connection, int depth) {
    this.connection = connection;
    this.batch = new Work.OneShot[depth];
    this.startsNanos = new long[depth];
    connection.sendCommand(Command.SCRIPT, "LOAD", SCRIPT);
    this.digest = connection.getBinaryBulkReply();
  }

  @Override
  public void work(Turn turn) {
    long startNanos = turn.nextStart(System.nanoTime());
    while (turn.await(startNanos)) {
      long nowNanos = System.nanoTime();
      int size = 0;
      do {
        startsNanos[size] = startNanos;
        batch[size] = (Work.OneShot) turn.next();
        send(batch[size++]);
        if (size < batch.length) {
          startNanos = turn.nextStart(startNanos);
        }
        // At a fixed rate a batch takes only what is due, and the slot after that opens the next.
      } while (size < batch.length && startNanos - nowNanos <= 0 && turn.isOpen(startNanos));
      for (int i = 0; i < size; i++) {
        connection.getOne();
        nowNanos = turn.committed(batch[i], 1, startsNanos[i]);
      }
      if (size == batch.length) {
        startNanos = turn.nextStart(nowNanos);
      }
    }
  }

  private void send(Work.OneShot work) {
    byte[] from = RedisStrings.key(work.from());
    byte[] to = RedisStrings.key(work.to());
    connection.sendCommand(Command.EVALSHA, digest, TWO_KEYS, from, to, AMOUNT);
  }

  @Override
  public void disconnect() {
    connection.close();
  }
}
