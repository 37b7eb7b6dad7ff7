/**
 * Strictly serializable, durable transactions over ordered key-value tables.
 *
 * <pre>{@code
 * Table<String, Long> accounts = Table.of("accounts", Codec.STRING, Codec.LONG);
 * try (Client client = Optime.connect("optime://localhost")) {
 *   long total = client.run(tx -> tx.read(accounts, "alice") + tx.read(accounts, "bob"));
 * }
 * }</pre>
 *
 * <p>A {@link dev.optime.Client} owns the sockets and is shared by the whole application. It hands
 * out {@link dev.optime.Connection}s and {@link dev.optime.AsyncConnection}s, which are cheap and
 * run one transaction at a time. Every failure is an {@link dev.optime.OptimeException}.
 *
 * <p>All that is public here is permanent. Applications may implement the interfaces, so a method
 * that a later release adds to one has a default.
 */
@NullMarked
package dev.optime;

import org.jspecify.annotations.NullMarked;
