package dev.optime.engine.session;

import dev.optime.engine.entry.Lane;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A change of databases on the first shard. It waits for its turn, and is answered when every shard
 * has it. Its session's lane owns it.
 */
final class MirroredJob implements Cancellable {
  private final Session session;
  private final AdminRequest request;
  private final Consumer<Reply> client;
  private @Nullable AdminJob job;
  private @Nullable Reply answer;
  private boolean withdrawn;

  MirroredJob(Session session, Envoy envoy, AdminRequest request, Consumer<Reply> client) {
    this.session = session;
    this.request = request;
    this.client = client;
    Lane lane = session.worker.lane();
    envoy.changeDatabases(done -> lane.post(() -> run(done)), () -> lane.post(this::mirrored));
  }

  @Override
  public void cancel(Failure reason) {
    if (job != null) {
      job.cancel(reason);
    } else if (!withdrawn) {
      withdrawn = true;
      client.accept(reason);
    }
  }

  private void run(Runnable done) {
    if (withdrawn) {
      done.run();
      return;
    }
    job =
        session.adminJob(
            reply -> {
              answer = reply;
              done.run();
            });
    job.run(request);
  }

  private void mirrored() {
    if (answer != null) {
      client.accept(answer);
    }
  }
}
