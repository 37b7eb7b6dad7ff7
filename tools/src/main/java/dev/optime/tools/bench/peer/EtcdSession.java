package dev.optime.tools.bench.peer;

import com.google.protobuf.ByteString;
import dev.optime.Codec;
import dev.optime.tools.bench.Accounts;
import dev.optime.tools.bench.Books;
import dev.optime.tools.bench.Threads;
import dev.optime.tools.bench.Work;
import io.etcd.jetcd.api.Compare;
import io.etcd.jetcd.api.KVGrpc;
import io.etcd.jetcd.api.KeyValue;
import io.etcd.jetcd.api.PutRequest;
import io.etcd.jetcd.api.RangeRequest;
import io.etcd.jetcd.api.RangeResponse;
import io.etcd.jetcd.api.RequestOp;
import io.etcd.jetcd.api.TxnRequest;
import io.etcd.jetcd.api.TxnResponse;
import io.grpc.Channel;
import java.util.List;

/**
 * Optimistic transactions on etcd: one request reads, and one compares revisions and writes.
 *
 * <p>The comparison goes through Raft, so the read before it need not, and is answered by the
 * leader alone. A comparison that fails reads again in the same request. It is thread-safe.
 */
final class EtcdSession implements Threads.Session {
  static final int BATCH_ROWS = 1_000;

  private final KVGrpc.KVBlockingStub store;

  EtcdSession(Channel channel) {
    store = KVGrpc.newBlockingStub(channel);
  }

  @Override
  public int commit(Work work) {
    if (work instanceof Work.Transfer transfer) {
      return transfer(transfer.keys());
    }
    if (work instanceof Work.OneShot oneShot) {
      return transfer(List.of(oneShot.from(), oneShot.to())); // etcd cannot add.
    }
    if (work instanceof Work.Lookup lookup) {
      store.txn(TxnRequest.newBuilder().addAllSuccess(gets(lookup.keys(), false)).build());
      return 1;
    }
    return scan((Work.Scan) work);
  }

  void populate(int accounts) {
    for (int first = 0; first < accounts; first += BATCH_ROWS) {
      TxnRequest.Builder batch = TxnRequest.newBuilder();
      for (int i = first; i < Math.min(accounts, first + BATCH_ROWS); i++) {
        batch.addSuccess(put(Accounts.key(i), Accounts.OPENING_BALANCE));
      }
      store.txn(batch.build());
    }
  }

  void readInto(Books books) {
    long from = 0;
    RangeResponse page;
    do {
      page = store.range(range(from, Long.MAX_VALUE).setLimit(10L * BATCH_ROWS).build());
      for (KeyValue row : page.getKvsList()) {
        books.addRow(number(row.getKey()), number(row.getValue()));
        from = number(row.getKey()) + 1;
      }
    } while (page.getMore());
  }

  private int transfer(List<Long> keys) {
    List<RequestOp> gets = gets(keys, true);
    TxnResponse read = store.txn(TxnRequest.newBuilder().addAllSuccess(gets).build());
    for (int attempts = 1; attempts <= Threads.MAX_ATTEMPTS; attempts++) {
      List<KeyValue> rows =
          read.getResponsesList().stream().map(each -> each.getResponseRange().getKvs(0)).toList();
      TxnRequest.Builder write = TxnRequest.newBuilder().addAllFailure(gets);
      rows.forEach(row -> write.addCompare(unchanged(row.getKey(), row.getModRevision())));
      write.addSuccess(put(keys.get(0), number(rows.get(0).getValue()) - Work.AMOUNT));
      write.addSuccess(put(keys.get(1), number(rows.get(1).getValue()) + Work.AMOUNT));
      read = store.txn(write.build());
      if (read.getSucceeded()) {
        return attempts;
      }
    }
    throw new IllegalStateException("no commit in " + Threads.MAX_ATTEMPTS + " attempts");
  }

  private int scan(Work.Scan scan) {
    // etcd walks its index to a range's end whatever the limit, so the end is the nearest one.
    long end = Accounts.key(Accounts.number(scan.from()) + Work.Scan.ROWS);
    RangeRequest get =
        range(scan.from(), end).setLimit(Work.Scan.ROWS).setSerializable(true).build();
    RangeResponse read = store.range(get);
    for (int attempts = 1; attempts <= Threads.MAX_ATTEMPTS; attempts++) {
      List<KeyValue> rows = read.getKvsList();
      long last = number(rows.get(rows.size() - 1).getKey());
      long newest = rows.stream().mapToLong(KeyValue::getModRevision).max().orElseThrow();
      // Nothing is ever deleted, so any change to the range leaves a newer row in it.
      TxnResponse written =
          store.txn(
              TxnRequest.newBuilder()
                  .addCompare(unchanged(bytes(scan.from()), newest).setRangeEnd(bytes(last + 1)))
                  .addSuccess(put(scan.insertedKey(rows.size(), last), 0))
                  .addFailure(RequestOp.newBuilder().setRequestRange(get))
                  .build());
      if (written.getSucceeded()) {
        return attempts;
      }
      read = written.getResponses(0).getResponseRange();
    }
    throw new IllegalStateException("no commit in " + Threads.MAX_ATTEMPTS + " attempts");
  }

  private static Compare.Builder unchanged(ByteString key, long sinceRevision) {
    return Compare.newBuilder()
        .setKey(key)
        .setTarget(Compare.CompareTarget.MOD)
        .setResult(Compare.CompareResult.LESS)
        .setModRevision(sinceRevision + 1);
  }

  private static List<RequestOp> gets(List<Long> keys, boolean mayBeStale) {
    return keys.stream()
        .map(key -> RangeRequest.newBuilder().setKey(bytes(key)).setSerializable(mayBeStale))
        .map(get -> RequestOp.newBuilder().setRequestRange(get).build())
        .toList();
  }

  private static RangeRequest.Builder range(long from, long to) {
    return RangeRequest.newBuilder().setKey(bytes(from)).setRangeEnd(bytes(to));
  }

  private static RequestOp put(long key, long value) {
    return RequestOp.newBuilder()
        .setRequestPut(PutRequest.newBuilder().setKey(bytes(key)).setValue(bytes(value)))
        .build();
  }

  private static ByteString bytes(long number) {
    return ByteString.copyFrom(Codec.LONG.encode(number));
  }

  private static long number(ByteString bytes) {
    return Codec.LONG.decode(bytes.toByteArray());
  }
}
