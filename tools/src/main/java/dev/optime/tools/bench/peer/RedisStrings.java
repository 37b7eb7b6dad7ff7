package dev.optime.tools.bench.peer;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.optime.tools.bench.Accounts;
import dev.optime.tools.bench.Books;
import dev.optime.tools.bench.Work;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;
import redis.clients.jedis.Connection;
import redis.clients.jedis.Protocol.Command;

/** Accounts as Redis strings. Balances are decimal, which is what Redis can add to. */
final class RedisStrings extends RedisSession {
  private static final int BATCH_KEYS = 1_000;

  RedisStrings(Connection connection) {
    super(connection);
  }

  static void populate(Connection connection, int accounts) {
    for (int first = 0; first < accounts; first += BATCH_KEYS) {
      List<Long> keys = batch(first, accounts);
      byte[][] pairs = new byte[2 * keys.size()][];
      for (int i = 0; i < keys.size(); i++) {
        pairs[2 * i] = key(keys.get(i));
        pairs[2 * i + 1] = decimal(Accounts.OPENING_BALANCE);
      }
      connection.sendCommand(Command.MSET, pairs);
      connection.getOne();
    }
  }

  static void readInto(Books books, Connection connection, int accounts) {
    for (int first = 0; first < accounts; first += BATCH_KEYS) {
      List<Long> keys = batch(first, accounts);
      connection.sendCommand(Command.MGET, keys(keys));
      List<byte[]> balances = connection.getBinaryMultiBulkReply();
      for (int i = 0; i < keys.size(); i++) {
        if (balances.get(i) != null) {
          books.addRow(keys.get(i), number(balances.get(i)));
        }
      }
    }
  }

  @Override
  boolean attempt(Work work) {
    if (work instanceof Work.Lookup lookup) {
      // One command is atomic by itself.
      connection.sendCommand(Command.MGET, keys(lookup.keys()));
      connection.getOne();
      return true;
    }
    byte[][] keys = keys(((Work.Transfer) work).keys());
    connection.sendCommand(Command.WATCH, keys);
    connection.sendCommand(Command.MGET, keys);
    List<?> balances = (List<?>) replies(connection, 2).get(1);
    return execute(
        Command.MSET,
        keys[0],
        decimal(number((byte[]) balances.get(0)) - Work.AMOUNT),
        keys[1],
        decimal(number((byte[]) balances.get(1)) + Work.AMOUNT));
  }

  static byte[] key(long key) {
    return ByteBuffer.allocate(Long.BYTES).putLong(key).array();
  }

  static byte[] decimal(long number) {
    return Long.toString(number).getBytes(ISO_8859_1);
  }

  private static long number(byte[] decimal) {
    return Long.parseLong(new String(decimal, ISO_8859_1));
  }

  private static byte[][] keys(List<Long> keys) {
    byte[][] encoded = new byte[keys.size()][];
    for (int i = 0; i < encoded.length; i++) {
      encoded[i] = key(keys.get(i));
    }
    return encoded;
  }

  private static List<Long> batch(int first, int accounts) {
    return IntStream.range(first, Math.min(accounts, first + BATCH_KEYS))
        .mapToObj(Accounts::key)
        .toList();
  }
}
