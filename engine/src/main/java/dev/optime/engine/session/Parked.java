package dev.optime.engine.session;

import dev.optime.engine.catalog.Database;
import dev.optime.engine.entry.Lane;
import dev.optime.wire.Reply.Failure;
import java.util.function.Consumer;

/** A request that waits at a database's closed gate. Its lane owns it. */
final class Parked implements Cancellable {
  private final Database database;
  private final Runnable retry;
  private final Consumer<Failure> refuse;
  private final Runnable wake;
  private boolean over;

  /**
   * Parks. Later, and never within this call, one of two things runs on the lane: {@code retry},
   * which may find the gate closed again, or {@code refuse}.
   */
  Parked(Lane lane, Database database, Runnable retry, Consumer<Failure> refuse) {
    this.database = database;
    this.retry = retry;
    this.refuse = refuse;
    this.wake = () -> lane.post(this::woken);
    database.gate().park(wake);
  }

  @Override
  public void cancel(Failure reason) {
    if (!over) {
      over = true;
      database.gate().leave(wake);
      refuse.accept(reason);
    }
  }

  private void woken() {
    if (database.gate().isSealed()) {
      cancel(database.gone());
    } else if (!over) {
      over = true;
      retry.run();
    }
  }
}
