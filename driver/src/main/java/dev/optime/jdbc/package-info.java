/**
 * The {@code java.sql} face of the driver. Users name only {@link dev.optime.jdbc.OptimeDriver} and
 * {@link dev.optime.jdbc.OptimeDataSource}.
 *
 * <p>A JDBC connection owns no socket. All connections to one URL share an {@code Endpoint}, which
 * holds a native client, so the requests of a whole pool leave together.
 *
 * <p>A statement hands its parsed command to its connection's {@code TransactionControl}, which
 * picks the transaction: an XA branch, the open local one, or under auto-commit one of its own.
 * Each {@code Transaction} has a native connection to itself and closes it at the end. A late
 * cancel, a stale cursor or a rollback from another thread can therefore never reach the next
 * transaction.
 *
 * <p>Failures are unchecked inside the package, and {@code Errors} gives them their SQLStates at
 * its edge. What JDBC demands and Optime lacks is kept in the abstract superclasses.
 */
@NullMarked
package dev.optime.jdbc;

import org.jspecify.annotations.NullMarked;
