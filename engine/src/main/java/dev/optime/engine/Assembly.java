package dev.optime.engine;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.engine.net.Network;
import dev.optime.engine.settings.Setting;
import dev.optime.engine.settings.Settings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The parts that last as long as a server does. A broken invariant stops them all. Thread-safe. */
final class Assembly {
  private static final Logger LOGGER = LoggerFactory.getLogger(Server.class);

  private final AtomicReference<@Nullable OptimeException> fault = new AtomicReference<>();
  private final CountDownLatch stopped = new CountDownLatch(1);
  private final Network network;
  private final Monitor monitor;
  private final Stage stage;
  private final Keeper keeper;

  /** Makes the parts. {@code keepers} is given the stage, and where to report a fault. */
  Assembly(
      Blueprint blueprint,
      Security security,
      BiFunction<Stage, Consumer<Throwable>, Keeper> keepers) {
    Settings settings = blueprint.settings();
    network =
        new Network(
            settings.intValue(Setting.EVENT_LOOPS),
            blueprint.threads().named("optime-loop"),
            security.admission(),
            () -> keeper().absence());
    monitor = new Monitor(settings, this::health, network::openSockets);
    stage = new Stage(blueprint, network, security, monitor, this::broke);
    keeper = keepers.apply(stage, this::broke);
  }

  /** Opens the data, and returns the address that it then listens on. */
  synchronized InetSocketAddress start(InetSocketAddress address) throws IOException {
    keeper.start();
    monitor.start();
    return network.listen(address);
  }

  /** Returns the current tenure, for tests and probes. */
  Tenure tenure() {
    return requireNonNull(stage.tenure(0), "the server has no engine now");
  }

  synchronized void stop() {
    if (stopped.getCount() == 0) {
      return;
    }
    try {
      network.stopListening();
      keeper.stop();
    } finally {
      monitor.close();
      network.close();
      stopped.countDown();
    }
  }

  void awaitStop() throws InterruptedException {
    stopped.await();
    OptimeException cause = fault.get();
    if (cause != null) {
      throw new OptimeException(cause.code(), String.valueOf(cause.getMessage()), cause);
    }
  }

  private Keeper keeper() {
    return keeper;
  }

  Health health() {
    return keeper.health();
  }

  private void broke(Throwable cause) {
    OptimeException reason =
        cause instanceof OptimeException explained
            ? explained
            : new OptimeException(ErrorCode.INTERNAL, "an internal fault: " + cause, cause);
    if (fault.compareAndSet(null, reason)) {
      stage.haltAll();
      LOGGER.error("Stopping after {}", reason.getMessage(), reason.getCause());
      new Thread(this::stop, "optime-stop").start();
    }
  }
}
