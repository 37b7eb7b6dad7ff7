package dev.optime.engine;

import dev.optime.engine.session.Engine;
import java.io.IOException;
import java.util.function.IntSupplier;
import java.util.function.Supplier;

/** The optional HTTP port for metrics and health. It outlives the engines that it watches. */
record Monitor(Settings settings, Supplier<Health> health, IntSupplier openSockets) {
  /** Starts to listen, if the settings ask for that. */
  void start() throws IOException {}

  /** Watches an engine that is about to be served. */
  void attach(Engine engine) {}

  /** Stops watching the engine, whose lanes run nothing more. */
  void detach() {}

  void close() {}
}
