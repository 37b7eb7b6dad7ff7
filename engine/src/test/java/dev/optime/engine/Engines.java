package dev.optime.engine;

import dev.optime.engine.entry.Lane;
import dev.optime.engine.session.Engine;
import dev.optime.engine.store.Storage;

/** Lets the tests of other packages build an engine that has no threads. */
public final class Engines {
  private Engines() {}

  public static Engine on(Storage storage, Lane lane) {
    return Offline.engine(storage.log(), storage.store(), lane);
  }
}
