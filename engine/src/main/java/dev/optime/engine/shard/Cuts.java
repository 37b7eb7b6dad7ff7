package dev.optime.engine.shard;

import dev.optime.engine.entry.BranchId;
import dev.optime.engine.link.LinkReply;
import dev.optime.engine.link.Query;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Freezes all shards at one instant, for a router's snapshots or its backup. One cut is under way
 * at a time, and serves every snapshot that is waiting. The router's lane owns it.
 */
final class Cuts {
  private final Router router;

  /** At most one for each stream. */
  private final List<Work> waiting = new ArrayList<>();

  private @Nullable Runnable backup;
  private boolean busy;

  /** Whether the last cut failed, so that the next waits for a tick. */
  private boolean resting;

  Cuts(Router router) {
    this.router = router;
  }

  /** Begins a read-only transaction on every shard, and then ends its {@code BEGIN}. */
  void snapshot(Work work) {
    waiting.add(work);
    advance();
  }

  /**
   * Runs {@code whileFrozen}, which calls back when it is done, and then tells {@code then} why the
   * cut is void, or null.
   */
  void hold(Consumer<Runnable> whileFrozen, Consumer<@Nullable Failure> then) {
    backup =
        () ->
            freeze(
                true,
                committed -> whileFrozen.accept(() -> thaw(List.of(), List.of(), then)),
                refusal -> finish(refusal, then));
    advance();
  }

  void tick() {
    resting = false;
    advance();
  }

  private void advance() {
    if (busy || resting || router.ended()) {
      return;
    }
    waiting.removeIf(Work::over);
    Runnable next = backup;
    backup = null;
    busy = next != null || !waiting.isEmpty();
    if (next != null) {
      next.run();
    } else if (busy) {
      freeze(false, this::beginSnapshots, refusal -> finish(refusal, failure -> {}));
    }
  }

  /**
   * Whoever has frozen the first shard is the only one to ask the others, so no two cuts deadlock.
   */
  private void freeze(boolean forBackup, Consumer<List<BranchId>> then, Consumer<Failure> refused) {
    Query query = new Query.Freeze(forBackup);
    router
        .link(0)
        .call(
            query,
            first -> {
              if (first instanceof Failure refusal) {
                refused.accept(refusal);
                return;
              }
              Sequence.<Reply>together(
                  router.shards.subList(1, router.shards.size()),
                  (shard, done) -> router.link(shard).call(query, done),
                  rest ->
                      then.accept(
                          Stream.concat(Stream.of(first), rest.stream())
                              .flatMap(reply -> ((LinkReply.Decided) reply).committed().stream())
                              .toList()));
            });
  }

  /** Those that came during the freeze may join it, since nothing has committed meanwhile. */
  private void beginSnapshots(List<BranchId> committed) {
    List<Work> batch = waiting.stream().filter(work -> !work.over()).toList();
    waiting.clear();
    batch.forEach(work -> work.open.set(0, router.shards.size()));
    thaw(
        committed,
        batch.stream().map(work -> work.stream).toList(),
        failure -> {
          for (Work work : batch) {
            if (work.over()) {
              continue;
            }
            if (failure == null) {
              work.client.completed(null);
            } else {
              work.abortBranches();
              waiting.add(work);
            }
          }
        });
  }

  private void thaw(
      List<BranchId> committed, List<Integer> streams, Consumer<@Nullable Failure> then) {
    Query query = new Query.Thaw(committed, streams);
    Sequence.<Reply>together(
        router.shards,
        (shard, done) -> router.link(shard).call(query, done),
        replies ->
            finish(
                replies.stream()
                    .filter(Failure.class::isInstance)
                    .map(Failure.class::cast)
                    .findAny()
                    .orElse(null),
                then));
  }

  private void finish(@Nullable Failure failure, Consumer<@Nullable Failure> then) {
    resting = failure != null;
    then.accept(failure);
    busy = false;
    advance();
  }
}
