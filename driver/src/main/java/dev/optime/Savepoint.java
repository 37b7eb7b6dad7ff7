package dev.optime;

/**
 * A point in a transaction that it can go back to, from {@link Connection#savepoint}. It is opaque,
 * and belongs to the transaction that made it.
 */
public interface Savepoint {}
