package dev.optime.client;

import static java.util.Objects.requireNonNull;

import dev.optime.Codec;
import dev.optime.ErrorCode;
import dev.optime.Keys;
import dev.optime.OptimeException;
import dev.optime.Table;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Turns typed operations into a transaction's requests, and replies into values. Whatever a codec
 * or the server's limits refuse fails that transaction here, before it can harm the shared socket.
 */
final class Operations {
  /** The most that a request takes on the wire besides its keys and its value. */
  static final int OVERHEAD_BYTES = 40;

  private Operations() {}

  static <K, V> CompletableFuture<@Nullable V> read(
      Member tx, Table<K, V> table, K key, boolean forUpdate) {
    Link link = forUpdate ? writableLink(tx) : tx.link();
    int handle = handle(tx, link, table);
    List<Request.Read> request =
        List.of(new Request.Read(handle, forUpdate, List.of(key(tx, link, table, key))));
    Function<Reply, @Nullable V> finisher =
        answer -> {
          tx.answered(answer);
          return value(tx, table, ((Reply.Values) answer).values().get(0));
        };
    return tx.ask(request, new ReadCall<>(link, tx.blocking, request, finisher));
  }

  /** Reads {@code keys} and then {@code more}, which alone {@code forUpdate} applies to. */
  static <K, V> CompletableFuture<List<@Nullable V>> readAll(
      Member tx, Table<K, V> table, List<K> keys, List<K> more, boolean forUpdate) {
    boolean hasMore = !given(tx, more, "list of keys").isEmpty();
    Link link = hasMore && forUpdate ? writableLink(tx) : tx.link();
    List<Request.Read> requests = new ArrayList<>(1);
    addReads(tx, link, table, keys, false, requests);
    if (hasMore) {
      addReads(tx, link, table, more, forUpdate, requests);
    }
    if (requests.isEmpty()) {
      return CompletableFuture.completedFuture(new ArrayList<>());
    }
    Function<Reply, List<@Nullable V>> finisher =
        answer -> {
          tx.answered(answer);
          List<byte @Nullable []> found = ((Reply.Values) answer).values();
          List<@Nullable V> values = new ArrayList<>(found.size());
          for (byte[] bytes : found) {
            values.add(value(tx, table, bytes));
          }
          return values;
        };
    return tx.ask(requests, new ReadCall<>(link, tx.blocking, requests, finisher));
  }

  private static <K> void addReads(
      Member tx,
      Link link,
      Table<K, ?> table,
      List<K> keys,
      boolean forUpdate,
      List<Request.Read> requests) {
    int handle = handle(tx, link, table);
    if (given(tx, keys, "list of keys").isEmpty()) {
      return;
    }
    List<byte[]> encoded = new ArrayList<>(keys.size());
    for (K key : keys) {
      encoded.add(key(tx, link, table, key));
    }
    ReadCall.split(
        handle, forUpdate, encoded, link.limits().maxFrameBytes() - OVERHEAD_BYTES, requests);
  }

  static <K, V> void write(Member tx, Table<K, V> table, K key, V value) {
    Link link = writableLink(tx);
    int handle = handle(tx, link, table);
    byte[] keyBytes = key(tx, link, table, key);
    byte[] valueBytes = encode(tx, table, table.valueCodec(), value, "value");
    int limit = link.limits().maxValueBytes();
    if (valueBytes.length > limit) {
      throw tx.fail(
          Failures.tooLarge(ErrorCode.VALUE_TOO_LARGE, "a value", valueBytes.length, limit));
    }
    tx.write(
        new Request.Write(handle, keyBytes, valueBytes),
        frameBytes(tx, link, keyBytes.length + valueBytes.length));
  }

  static <K> void delete(Member tx, Table<K, ?> table, K key) {
    Link link = writableLink(tx);
    int handle = handle(tx, link, table);
    byte[] keyBytes = key(tx, link, table, key);
    tx.write(new Request.Delete(handle, keyBytes), frameBytes(tx, link, keyBytes.length));
  }

  static <K> void add(Member tx, Table<K, Long> table, K key, long delta, long floor) {
    Link link = writableLink(tx);
    int handle = handle(tx, link, table);
    byte[] keyBytes = key(tx, link, table, key);
    tx.write(
        new Request.Add(handle, keyBytes, delta, floor), frameBytes(tx, link, keyBytes.length));
  }

  static void declare(Member tx, Keys keys) {
    Link link = tx.link();
    for (Keys.Key key : given(tx, keys, "declaration of keys").inOrder()) {
      byte[] bytes = withinKeyLimit(tx, link, key.bytes());
      tx.write(
          new Request.Lock(handle(tx, link, key.table()), key.written(), bytes),
          frameBytes(tx, link, bytes.length));
    }
  }

  static CompletableFuture<@Nullable Void> lock(Member tx, Table<?, ?> table, boolean exclusive) {
    Link link = writableLink(tx);
    tx.write(new Request.Lock(handle(tx, link, table), exclusive, null), OVERHEAD_BYTES);
    return tx.flush();
  }

  private static Link writableLink(Member tx) {
    Link link = tx.link();
    if (tx.readOnly) {
      throw tx.fail(
          new Failure(
              ErrorCode.READ_ONLY,
              "a read-only transaction cannot write, lock or read for update"));
    }
    return link;
  }

  static int handle(Member tx, Link link, Table<?, ?> table) {
    int limit = link.limits().maxTables();
    Integer handle = link.handles.of(given(tx, table, "table"), limit);
    if (handle == null) {
      throw tx.fail(
          new Failure(ErrorCode.TOO_MANY_TABLES, "a socket can use at most " + limit + " tables"));
    }
    return handle;
  }

  /** Returns the most that a frame with this many bytes of keys and values takes. */
  static int frameBytes(Member tx, Link link, int payloadBytes) {
    int bytes = payloadBytes + OVERHEAD_BYTES;
    int limit = link.limits().maxFrameBytes();
    if (bytes > limit) {
      throw tx.fail(Failures.tooLarge(ErrorCode.FRAME_TOO_LARGE, "a request", bytes, limit));
    }
    return bytes;
  }

  private static <K> byte[] key(Member tx, Link link, Table<K, ?> table, K key) {
    return withinKeyLimit(tx, link, encode(tx, table, table.keyCodec(), key, "key"));
  }

  private static byte[] withinKeyLimit(Member tx, Link link, byte[] bytes) {
    int limit = link.limits().maxKeyBytes();
    if (bytes.length > limit) {
      throw tx.fail(Failures.tooLarge(ErrorCode.KEY_TOO_LARGE, "a key", bytes.length, limit));
    }
    return bytes;
  }

  static <T> T given(Member tx, @Nullable T argument, String what) {
    if (argument == null) {
      throw tx.fail(new Failure(ErrorCode.INVALID_ARGUMENT, "the " + what + " is null"));
    }
    return argument;
  }

  private static <T> byte[] encode(
      Member tx, Table<?, ?> table, Codec<T> codec, T value, String what) {
    given(tx, value, what);
    try {
      return requireNonNull(codec.encode(value), "the codec returned null");
    } catch (RuntimeException e) {
      throw cannotEncode(tx, table, what, e);
    }
  }

  static OptimeException cannotEncode(
      Member tx, Table<?, ?> table, String what, RuntimeException cause) {
    String message = "cannot encode a " + what + " of " + table + ": " + Failures.describe(cause);
    return tx.fail(new Failure(ErrorCode.INVALID_ARGUMENT, message), cause);
  }

  private static <V> @Nullable V value(Member tx, Table<?, V> table, byte @Nullable [] bytes) {
    return bytes == null ? null : decode(tx, table, table.valueCodec(), bytes);
  }

  static <T> T decode(Member tx, Table<?, ?> table, Codec<T> codec, byte[] bytes) {
    try {
      return requireNonNull(codec.decode(bytes), "the codec returned null");
    } catch (RuntimeException e) {
      String message = "cannot decode a row of " + table + ": " + Failures.describe(e);
      throw tx.fail(new Failure(ErrorCode.CODEC_MISMATCH, message), e);
    }
  }
}
