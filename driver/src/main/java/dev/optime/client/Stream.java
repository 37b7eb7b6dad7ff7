package dev.optime.client;

import java.util.ArrayDeque;

/** One of a socket's numbered streams. */
final class Stream {
  final int id;

  /** The calls whose replies are due, oldest first. Guarded by the inbox. */
  final ArrayDeque<Call<?>> calls = new ArrayDeque<>(2);

  /** Whether a transaction holds it. Guarded by the inbox. */
  boolean held;

  /** The number of its latest commit. Only its holder touches this. */
  long commits;

  Stream(int id) {
    this.id = id;
  }
}
