/**
 * Entries, their mailboxes and versions, and tables as their parents.
 *
 * <p>Every key in use is an {@link Entry}: its committed {@link Version}s, the {@link Claim}s that
 * transactions hold on it, and the {@link Access}es that are suspended on it. Only its {@link
 * Mailbox} changes any of that, so it needs no lock. An entry decides nothing itself. It puts each
 * access to the transaction's {@link Scheduler}, and again whenever a claim goes away.
 *
 * <h2>Stamps</h2>
 *
 * <p>A stamp from the {@link Clock} is a place in the serial order. A version has the stamp of the
 * transaction that wrote it. Two invariants make reading at a stamp safe:
 *
 * <ol>
 *   <li>A transaction holds a write claim on every key that it changes before its commit is
 *       decided, and the new version is installed before that claim goes.
 *   <li>An entry is evicted only when all its stamps are at or below the <em>horizon</em>, the
 *       start of the oldest open transaction. So it can come back from the store with stamp 0, and
 *       no transaction can tell.
 * </ol>
 *
 * <h2>Ranges</h2>
 *
 * <p>A scan cannot leave something on every key of a range, since most have no entry. It puts one
 * {@link Guard} on the table, and then looks at the entries that exist. A writer marks its entry as
 * <em>contested</em>, and then looks at the guards. Each publishes before it looks, so at least one
 * sees the other. A scan that sees a contested entry reads it through the mailbox, like any key. A
 * writer that sees a guard makes the entry inherit it, as if the guard's owner had read that very
 * key. Either way the scheme is left with a conflict on one key, and while nobody scans, ranges
 * cost a writer one look at an empty tree.
 */
@NullMarked
package dev.optime.engine.entry;

import org.jspecify.annotations.NullMarked;
