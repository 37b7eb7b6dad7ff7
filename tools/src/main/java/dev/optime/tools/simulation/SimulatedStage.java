package dev.optime.tools.simulation;

import dev.optime.engine.log.SimulatedDisk;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.session.Engine;
import dev.optime.engine.transaction.Limits;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Stage;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** One table of a simulated server. It is settled exactly when its agenda is empty. */
public final class SimulatedStage implements Stage {
  /** The name of the table. */
  public static final String TABLE = "stage";

  private static final int LANES = 2;
  private static final int DELAYED_PERCENT = 50;
  private static final List<String> TABLES = List.of(TABLE);

  private final Agenda agenda;
  private final Machine machine;
  private final List<Link> links = new ArrayList<>();
  private final Map<String, Caller> callers = new HashMap<>();

  /** Starts a server under {@code scheme}, which {@code schemes} makes from that name. */
  public SimulatedStage(long seed, String scheme, Function<String, Scheme> schemes) {
    agenda = new Agenda(seed);
    Limits limits = Machine.limits(Integer.MAX_VALUE);
    Engine.Options options = new Engine.Options(scheme, limits, Long.MAX_VALUE, Long.MAX_VALUE);
    Machine.Build build = new Machine.Build(LANES, DELAYED_PERCENT, options, schemes);
    machine = new Machine(agenda, build, new SimulatedDisk());
    while (links.size() < LANES) {
      links.add(machine.connect(TABLES, () -> {}));
    }
    agenda.settle();
  }

  /** Returns the server, whose entries may be looked at between two steps. */
  public Machine machine() {
    return machine;
  }

  @Override
  public CompletableFuture<Result> perform(String transaction, Action action) {
    Link next = links.get(callers.size() % links.size());
    Caller caller = callers.computeIfAbsent(transaction, name -> next.caller(key -> 0));
    CompletableFuture<Result> future = new CompletableFuture<>();
    caller.perform(
        action.plain(),
        true,
        new Caller.Listener() {
          @Override
          public void done(Result result) {
            future.complete(result);
          }

          @Override
          public void refused(Reply.Failure failure) {
            if (failure.stillOpen() && action instanceof Action.Try) {
              future.complete(Result.LATE);
              return;
            }
            caller.send(new Request.Abort());
            future.complete(new Result.Aborted(failure.message()));
          }
        });
    return future;
  }

  @Override
  public void settle() {
    agenda.settle();
  }

  @Override
  public void evict() {
    machine.rest();
    machine.evict();
    agenda.settle();
  }
}
