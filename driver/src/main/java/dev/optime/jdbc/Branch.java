package dev.optime.jdbc;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** An XA branch that is not yet prepared. The resources that work for it share it. */
final class Branch {
  final String id;
  final Transaction transaction;

  /** The resource that started it, and rolls it back if it closes first. */
  final JdbcXaResource starter;

  /** The resources that have started or joined it and not yet ended, suspended ones included. */
  final Set<JdbcXaResource> workers = ConcurrentHashMap.newKeySet();

  Branch(String id, Transaction transaction, JdbcXaResource starter) {
    this.id = id;
    this.transaction = transaction;
    this.starter = starter;
  }
}
