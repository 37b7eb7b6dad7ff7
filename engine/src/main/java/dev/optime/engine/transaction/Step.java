package dev.optime.engine.transaction;

import dev.optime.engine.entry.Access;

/** A request in progress, waiting for an entry to answer. */
interface Step {
  /** Goes on with an access that the entry did not refuse. */
  void answered(Access access);
}
