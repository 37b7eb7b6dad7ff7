package dev.optime.client;

import static java.util.Objects.requireNonNull;

import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A read that may have gone out as several requests, each answered in several frames. */
final class ReadCall<T extends @Nullable Object> extends Call<T> {
  private final List<Request.Read> requests;
  private int request;
  private int valuesOfRequest;
  private @Nullable List<byte @Nullable []> values;
  private @Nullable Reply firstFailure;

  ReadCall(Link link, boolean blocking, List<Request.Read> requests, Function<Reply, T> finisher) {
    super(link, blocking, link.timing().deadline(), Reply.Values.class, finisher);
    this.requests = requests;
  }

  /** Spreads {@code keys} over as few requests as have at most {@code maxBytes} of keys each. */
  static void split(
      int table, boolean forUpdate, List<byte[]> keys, int maxBytes, List<Request.Read> requests) {
    int start = 0;
    long bytes = 0;
    for (int i = 0; i < keys.size(); i++) {
      int keyBytes = keys.get(i).length + Link.MAX_LENGTH_BYTES;
      if (i > start && (bytes + keyBytes > maxBytes || i - start == Protocol.MAX_READ_KEYS)) {
        requests.add(new Request.Read(table, forUpdate, keys.subList(start, i)));
        start = i;
        bytes = 0;
      }
      bytes += keyBytes;
    }
    requests.add(
        new Request.Read(table, forUpdate, start == 0 ? keys : keys.subList(start, keys.size())));
  }

  @Override
  @Nullable Reply accept(Reply frame) {
    if (super.accept(frame) instanceof Reply.Values some) {
      valuesOfRequest += some.values().size();
      int missing = requests.get(request).keys().size() - valuesOfRequest;
      if (missing < 0) {
        throw new WireException("a read got more values than it has keys");
      }
      if (values == null) {
        if (missing == 0 && requests.size() == 1) {
          return frame;
        }
        values = new ArrayList<>();
      }
      values.addAll(some.values());
      if (missing > 0) {
        return null;
      }
    } else if (firstFailure == null) {
      firstFailure = frame;
    }
    valuesOfRequest = 0;
    if (++request < requests.size()) {
      return null;
    }
    return firstFailure != null ? firstFailure : new Reply.Values(requireNonNull(values));
  }
}
