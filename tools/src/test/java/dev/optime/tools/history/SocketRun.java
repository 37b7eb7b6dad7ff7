package dev.optime.tools.history;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Table;
import dev.optime.tools.schedule.Action;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** Runs a workload through the driver, one thread to a client, on tables named after the seed. */
final class SocketRun {
  private static final int FLUSH_ONE_IN = 4;
  private static final int FAMILY_PERCENT = 20;

  private final AtomicLong ticks = new AtomicLong();
  private final long seed;
  private final Workload.Shape shape;
  private final DriverCalls calls;

  private SocketRun(long seed, Workload.Shape shape) {
    this.seed = seed;
    this.shape = shape;
    List<Table<String, Long>> tables =
        IntStream.range(0, shape.tables())
            .mapToObj(i -> Table.of("history-" + seed + "-" + i, Codec.STRING, Codec.LONG))
            .toList();
    calls = new DriverCalls(key -> tables.get(Workload.Shape.tableOf(key)));
  }

  /** The seed fixes the shape and the programs, though not how the threads interleave. */
  static History record(List<Client> sockets, long seed, int transactions) {
    SplittableRandom random = new SplittableRandom(seed);
    Workload.Shape shape =
        new Workload.Shape(random.nextInt(3, 9), random.nextInt(1, 4), random.nextInt(4, 11));
    return new SocketRun(seed, shape).record(sockets, transactions / shape.clients());
  }

  private History record(List<Client> sockets, int transactionsEach) {
    List<Recorder> recorders =
        IntStream.range(0, shape.clients())
            .mapToObj(i -> new Recorder("C" + i, ticks::incrementAndGet))
            .toList();
    Crowd.run(
        shape.clients(),
        i -> drive(sockets.get(i % sockets.size()), i, recorders.get(i), transactionsEach));
    List<Transaction> all = new ArrayList<>(audit(sockets.get(0)));
    recorders.forEach(recorder -> all.addAll(recorder.transactions()));
    return new History(List.of(), all);
  }

  private void drive(Client socket, int client, Recorder recorder, int transactions) {
    Workload workload = new Workload(seed, client, shape, FAMILY_PERCENT);
    SplittableRandom random = new SplittableRandom(seed + client);
    try (Connection blocking = socket.connection();
        AsyncConnection async = socket.asyncConnection()) {
      for (int i = 0; i < transactions; i++) {
        boolean useAsync = random.nextBoolean();
        for (boolean open = true; open; ) {
          Action action = workload.next();
          boolean flush = random.nextInt(FLUSH_ONE_IN) == 0;
          recorder.invoke(action);
          open =
              recorder.complete(
                  useAsync
                      ? calls.perform(async, action, flush).join()
                      : calls.perform(blocking, action, flush));
        }
        workload.abandon();
      }
    }
  }

  private List<Transaction> audit(Client socket) {
    Recorder recorder = new Recorder("audit", ticks::incrementAndGet);
    try (Connection connection = socket.connection()) {
      for (Action action : shape.audit()) {
        recorder.invoke(action);
        recorder.complete(calls.perform(connection, action, false));
      }
    }
    return recorder.transactions();
  }
}
