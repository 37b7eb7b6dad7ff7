package dev.optime.tools.bench.peer;

import static dev.optime.tools.bench.peer.RedisStrings.decimal;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.optime.tools.bench.Accounts;
import dev.optime.tools.bench.Books;
import dev.optime.tools.bench.Work;
import java.nio.ByteBuffer;
import java.util.List;
import redis.clients.jedis.Connection;
import redis.clients.jedis.Protocol.Command;

/**
 * An ordered table as Redis sorted sets, whose members are a key followed by its balance.
 *
 * <p>{@code WATCH} covers a whole set, so with one set any two scans would conflict. The table is
 * cut into sets of as many accounts as a scan reads, and a scan watches the two that it can touch.
 */
final class RedisSets extends RedisSession {
  private static final int SET_ACCOUNTS = Work.Scan.ROWS;
  private static final byte[] ZERO = decimal(0);
  private static final byte[] LOWEST = {'-'};
  private static final byte[] HIGHEST = {'+'};
  private static final byte[] LIMIT = "LIMIT".getBytes(ISO_8859_1);

  RedisSets(Connection connection) {
    super(connection);
  }

  static void populate(Connection connection, int accounts) {
    for (int first = 0; first < accounts; first += SET_ACCOUNTS) {
      int count = Math.min(SET_ACCOUNTS, accounts - first);
      byte[][] arguments = new byte[1 + 2 * count][];
      arguments[0] = set(first);
      for (int i = 0; i < count; i++) {
        arguments[1 + 2 * i] = ZERO;
        arguments[2 + 2 * i] = member(Accounts.key(first + i), Accounts.OPENING_BALANCE);
      }
      connection.sendCommand(Command.ZADD, arguments);
      connection.getOne();
    }
  }

  static void readInto(Books books, Connection connection, int accounts) {
    for (int first = 0; first < accounts; first += SET_ACCOUNTS) {
      connection.sendCommand(Command.ZRANGEBYLEX, set(first), LOWEST, HIGHEST);
      for (byte[] member : connection.getBinaryMultiBulkReply()) {
        ByteBuffer row = ByteBuffer.wrap(member);
        books.addRow(row.getLong(), row.getLong());
      }
    }
  }

  @Override
  boolean attempt(Work work) {
    Work.Scan scan = (Work.Scan) work;
    int account = Accounts.number(scan.from());
    byte[] first = set(account);
    byte[] second = set(account + SET_ACCOUNTS);
    byte[] from = ByteBuffer.allocate(1 + Long.BYTES).put((byte) '[').putLong(scan.from()).array();
    // The first set has at least its remaining accounts to give, which bounds the second's share.
    byte[] rest = decimal(account % SET_ACCOUNTS);
    connection.sendCommand(Command.WATCH, first, second);
    connection.sendCommand(
        Command.ZRANGEBYLEX, first, from, HIGHEST, LIMIT, ZERO, decimal(Work.Scan.ROWS));
    connection.sendCommand(Command.ZRANGEBYLEX, second, LOWEST, HIGHEST, LIMIT, ZERO, rest);
    List<Object> replies = replies(connection, 3);

    List<?> head = (List<?>) replies.get(1);
    List<?> tail = (List<?>) replies.get(2);
    int rows = Math.min(Work.Scan.ROWS, head.size() + tail.size());
    Object last = rows <= head.size() ? head.get(rows - 1) : tail.get(rows - head.size() - 1);
    long key = scan.insertedKey(rows, ByteBuffer.wrap((byte[]) last).getLong());
    return execute(Command.ZADD, set(Accounts.number(key)), ZERO, member(key, 0));
  }

  private static byte[] set(int account) {
    return decimal(account / SET_ACCOUNTS);
  }

  private static byte[] member(long key, long balance) {
    return ByteBuffer.allocate(2 * Long.BYTES).putLong(key).putLong(balance).array();
  }
}
