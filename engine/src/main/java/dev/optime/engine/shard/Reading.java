package dev.optime.engine.shard;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.link.BranchRequest;
import dev.optime.engine.transaction.Limits;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One read or scan of a transaction, over the shards that have its keys. */
record Reading(Work work) {
  /** Each shard is asked for half as much again as its share of a page, and these. */
  private static final int SPARE_ROWS = 4;

  /** Reads shard by shard, so that two such reads cannot deadlock on the locks they take. */
  void read(Request.Read request) {
    List<byte[]> keys = request.keys();
    TreeMap<Integer, List<Integer>> places = new TreeMap<>();
    for (int i = 0; i < keys.size(); i++) {
      places.computeIfAbsent(work.shardOf(keys.get(i)), unused -> new ArrayList<>()).add(i);
    }
    int last = places.lastKey();
    // The last shard vouches for its reads as of now, unless it may show older ones beside newer
    // ones elsewhere.
    boolean lastIsCurrent = places.size() == 1 || !work.read.get(last);
    List<byte @Nullable []> values =
        new ArrayList<>(Collections.<byte @Nullable []>nCopies(keys.size(), null));
    AtomicLong bytes = new AtomicLong();
    Sequence.Step<Reply> step =
        (shard, done) -> {
          List<Integer> own = requireNonNull(places.get(shard));
          Request part =
              new Request.Read(
                  request.table(), request.forUpdate(), own.stream().map(keys::get).toList());
          ask(
              shard,
              part,
              reply -> {
                if (fits(bytes.addAndGet(place(reply, own, values)))) {
                  done.accept(reply);
                }
              });
        };
    Consumer<List<Reply>> finish =
        replies ->
            finish(
                replies,
                Reply.Values.class,
                () -> new Reply.Values(values),
                lastIsCurrent ? last : Placement.ANY);
    if (work.readOnly) {
      Sequence.together(List.copyOf(places.keySet()), step, finish);
    } else {
      Sequence.inTurn(List.copyOf(places.keySet()), step, finish);
    }
  }

  void scan(Request.Scan request) {
    int count = work.router.shards.size();
    int sole = Placement.soleShardOf(request.from(), request.to(), count);
    if (sole != Placement.ANY) {
      ask(sole, request, reply -> finish(List.of(reply), Reply.Rows.class, () -> reply, sole));
      return;
    }
    long share = request.limit() * 3L / (2L * count) + SPARE_ROWS;
    Request part =
        new Request.Scan(
            request.table(),
            request.reverse(),
            request.from(),
            request.to(),
            (int) Math.min(request.limit(), share));
    Sequence.<Reply>together(
        work.router.shards,
        (shard, done) -> ask(shard, part, done),
        replies ->
            finish(
                replies,
                Reply.Rows.class,
                () -> trimmed(merge(replies, request), request.reverse()),
                Placement.ANY));
  }

  /**
   * Gives {@code then} an answer once these branches have confirmed that their reads still hold, or
   * the error of a child that has failed on one of them.
   */
  void show(Reply answer, List<Integer> others, Consumer<Reply> then) {
    work.askAll(
        others,
        new BranchRequest.Check(false),
        checked -> then.accept(Work.childErrorOr(answer, checked)));
  }

  private void ask(int shard, Request request, Consumer<Reply> then) {
    work.use(shard);
    work.read.set(shard);
    work.ask(shard, request, then);
  }

  private void finish(
      List<Reply> replies, Class<? extends Reply> wanted, Supplier<Reply> whole, int current) {
    Reply answer =
        replies.stream().filter(reply -> !wanted.isInstance(reply)).findFirst().orElseGet(whole);
    List<Integer> others = Work.list(work.used);
    others.removeIf(shard -> shard == current);
    // A snapshot's reads cannot go stale, but a write may have failed it on another shard.
    show(answer, work.readOnly && !work.wrote ? List.of() : others, work.client::completed);
  }

  private Reply trimmed(Reply.Rows page, boolean reverse) {
    if (page.more() && !work.readOnly) {
      Request trim = new BranchRequest.Trim(page.rows().get(page.rows().size() - 1).key(), reverse);
      work.router.shards.forEach(shard -> work.router.link(shard).tell(work.stream, trim));
    }
    return page;
  }

  private boolean fits(long bytes) {
    Failure refusal = work.router.gateway.limits().readRefusal(bytes);
    if (refusal != null) {
      work.fail(refusal);
    }
    return refusal == null;
  }

  /** Puts one shard's values in their places, and returns their size. */
  private static long place(Reply reply, List<Integer> places, List<byte @Nullable []> values) {
    long bytes = 0;
    if (reply instanceof Reply.Values part) {
      for (int i = 0; i < places.size(); i++) {
        byte[] value = part.values().get(i);
        values.set(places.get(i), value);
        bytes += value == null ? 0 : value.length;
      }
    }
    return bytes;
  }

  /** Joins pages in order, as far as every shard has answered for. */
  private static Reply.Rows merge(List<Reply> pages, Request.Scan request) {
    Comparator<Row> ascending = Comparator.comparing(Row::key, Arrays::compareUnsigned);
    Comparator<Row> order = request.reverse() ? ascending.reversed() : ascending;
    List<Row> all = new ArrayList<>();
    Row edge = null;
    for (Reply reply : pages) {
      Reply.Rows page = (Reply.Rows) reply;
      all.addAll(page.rows());
      Row last = page.more() ? page.rows().get(page.rows().size() - 1) : null;
      edge = last != null && (edge == null || order.compare(last, edge) < 0) ? last : edge;
    }
    all.sort(order);
    int taken = 0;
    for (long bytes = 0;
        taken < Math.min(all.size(), request.limit()) && bytes <= Limits.PAGE_BYTES;
        taken++) {
      Row row = all.get(taken);
      if (edge != null && order.compare(row, edge) > 0) {
        break;
      }
      bytes += row.key().length + row.value().length;
    }
    return new Reply.Rows(edge != null || taken < all.size(), all.subList(0, taken));
  }
}
