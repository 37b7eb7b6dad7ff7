package dev.optime.tools.cluster;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.tools.history.Crowd;
import dev.optime.tools.history.DriverCalls;
import dev.optime.tools.history.History;
import dev.optime.tools.history.Recorder;
import dev.optime.tools.history.Transaction;
import dev.optime.tools.history.Transaction.Outcome;
import dev.optime.tools.history.Workload;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Clients of one database that record a history while faults come and go, on tables that are named
 * after the seed. Each has a thread. The test's thread starts and finishes them.
 */
final class Witnesses {
  private static final int FLUSH_ONE_IN = 4;
  private static final int FAMILY_PERCENT = 20;

  /** Keeps a history small enough to check, however long its fault lasts. */
  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

  private final AtomicLong ticks = new AtomicLong();
  private final Workload.Shape shape;
  private final DriverCalls calls;
  private final Client patient;
  private final List<Witness> witnesses = new ArrayList<>();
  private final Crowd crowd = new Crowd();

  /** Starts one on each client. The first client has to outlast any fault. */
  Witnesses(List<Client> clients, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    shape = new Workload.Shape(clients.size(), random.nextInt(1, 3), random.nextInt(4, 9));
    List<Table<String, Long>> tables =
        IntStream.range(0, shape.tables())
            .mapToObj(i -> Table.of("history-" + seed + "-" + i, Codec.STRING, Codec.LONG))
            .toList();
    calls = new DriverCalls(key -> tables.get(Workload.Shape.tableOf(key)));
    patient = clients.get(0);
    for (int i = 0; i < clients.size(); i++) {
      witnesses.add(new Witness(clients.get(i), seed, i));
    }
    witnesses.forEach(witness -> crowd.repeat(witness::step));
  }

  /** Returns how many transactions have committed so far. Throws what ended a thread, if any. */
  long commits() {
    for (Witness witness : witnesses) {
      if (witness.failure != null) {
        throw new AssertionError("A client failed: " + witness.failure, witness.failure);
      }
    }
    return witnesses.stream().mapToLong(witness -> witness.commits.get()).sum();
  }

  /** Stops, reads all that the tables hold, and returns the history. */
  History finish() {
    crowd.close();
    Witness auditor = new Witness(patient, 0, witnesses.size());
    witnesses.add(auditor);
    for (boolean done = false; !done; ) {
      auditor.awaitService();
      done = auditor.attempt(shape.audit().iterator()::next);
    }
    List<Transaction> all = new ArrayList<>();
    for (Witness witness : witnesses) {
      all.addAll(witness.recorder.transactions());
      witness.blocking.close();
      witness.async.close();
      all.addAll(witness.lost);
    }
    return new History(List.of(), all);
  }

  /** Lets each thread end after its transaction, without waiting for that. */
  void stop() {
    crowd.stop();
  }

  private final class Witness {
    private final Client client;
    private final Workload workload;
    private final SplittableRandom random;
    private final Recorder recorder;
    private final List<Transaction> lost = new ArrayList<>();
    private final AtomicLong commits = new AtomicLong();
    private final Connection blocking;
    private final AsyncConnection async;
    private volatile Throwable failure;
    private boolean served = true;

    Witness(Client client, long seed, int number) {
      this.client = client;
      workload = new Workload(seed, number, shape, FAMILY_PERCENT);
      random = new SplittableRandom(seed + number);
      recorder = new Recorder("C" + number, ticks::incrementAndGet);
      blocking = client.connection();
      async = client.asyncConnection();
    }

    void step() {
      try {
        // Commits that failed unsent would each give the checker one more thing to try.
        served = served ? attempt(workload::next) : isServed();
        workload.abandon();
        LockSupport.parkNanos(PAUSE_NANOS);
      } catch (RuntimeException | Error e) {
        failure = e;
        throw e;
      }
    }

    void awaitService() {
      client.run(tx -> tx.scan(Rig.PROBES, Range.all()).iterator().hasNext());
    }

    private boolean isServed() {
      try {
        awaitService();
        return true;
      } catch (OptimeException e) {
        Rig.outage(e);
        return false;
      }
    }

    /** Runs one transaction, and returns false if an outage ended it. */
    boolean attempt(Supplier<Action> program) {
      boolean useAsync = random.nextBoolean();
      boolean readOnly = false;
      while (true) {
        Action action = program.get();
        readOnly |= action instanceof Action.Begin begin && begin.readOnly();
        boolean flush = random.nextInt(FLUSH_ONE_IN) == 0;
        recorder.invoke(action);
        Result result;
        try {
          result =
              useAsync
                  ? calls.perform(async, action, flush).join()
                  : calls.perform(blocking, action, flush);
        } catch (RuntimeException | AssertionError e) {
          cutShort(Rig.outage(e), action instanceof Action.Commit && !readOnly);
          return false;
        }
        if (!recorder.complete(result)) {
          if (action instanceof Action.Commit && result instanceof Result.Ok) {
            commits.incrementAndGet();
          }
          return true;
        }
      }
    }

    private void cutShort(OptimeException outage, boolean committing) {
      blocking.abort();
      async.abort().join();
      if (!committing) {
        recorder.end(Outcome.ABORTED, ticks.incrementAndGet());
      } else if (outage.code() == ErrorCode.OUTCOME_UNKNOWN) {
        recorder.end(Outcome.UNKNOWN, Transaction.NEVER);
      } else {
        // It must never land. But a deposed leader, whose state is old, may go on showing it to
        // transactions that cannot commit either, so real time does not bound who saw it.
        Transaction taken = recorder.take(Outcome.LOST, Transaction.NEVER);
        lost.add(new Transaction(taken.name(), 0, taken.ended(), taken.outcome(), taken.calls()));
      }
    }
  }
}
