package dev.optime.engine.shard;

import dev.optime.engine.link.Query;
import dev.optime.engine.session.ShardRole;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Runs the first shard's changes of databases one at a time, and after each sends the whole list to
 * the other shards. A new leader starts by sending it, so a name is never used again before every
 * shard has dropped its last bearer. The agent's lane owns it.
 */
final class Mirrors {
  private final ShardRole role;
  private final Worker worker;
  private final Contacts contacts;

  /** At most one for each stream. */
  private final ArrayDeque<Change> changes = new ArrayDeque<>();

  private final List<Runnable> retries = new ArrayList<>();
  private boolean busy = true;

  private record Change(Consumer<Runnable> make, Runnable mirrored) {}

  Mirrors(ShardRole role, Worker worker, Contacts contacts) {
    this.role = role;
    this.worker = worker;
    this.contacts = contacts;
    retries.add(() -> mirror(() -> {}));
  }

  void change(Consumer<Runnable> make, Runnable mirrored) {
    changes.add(new Change(make, mirrored));
    advance();
  }

  void tick() {
    List<Runnable> due = List.copyOf(retries);
    retries.clear();
    due.forEach(Runnable::run);
  }

  private void advance() {
    if (!busy && !changes.isEmpty()) {
      busy = true;
      Change next = changes.remove();
      next.make.accept(() -> worker.lane().post(() -> mirror(next.mirrored)));
    }
  }

  private void mirror(Runnable then) {
    List<Integer> shards = contacts.shards();
    role.nextMirror(
        worker,
        list ->
            Sequence.<Reply>together(
                shards.subList(1, shards.size()),
                (shard, done) -> send(shard, list, done),
                followed -> {
                  then.run();
                  busy = false;
                  advance();
                }));
  }

  private void send(int shard, Query.Mirror list, Consumer<Reply> done) {
    contacts.insist(
        shard,
        list,
        reply -> {
          if (reply instanceof Failure) {
            retries.add(() -> send(shard, list, done));
          } else {
            done.accept(reply);
          }
        });
  }
}
