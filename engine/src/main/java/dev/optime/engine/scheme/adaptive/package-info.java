/**
 * Optimistic on cold keys and locking on hot ones, within one transaction.
 *
 * <p>Validation costs nothing until it fails, and then it costs the whole transaction. A lock costs
 * a wait, but no work is lost. So each entry keeps a <em>heat</em>, which says how likely it is
 * that whoever reads it will write it and meet a rival:
 *
 * <ul>
 *   <li>It rises when a transaction that read the key fails to write it, and while the locks handed
 *       out end in writes with others waiting.
 *   <li>It falls when such a lock had nobody waiting, and faster if its holder did not write.
 * </ul>
 *
 * <p>A read of a hot entry takes an upgrade lock, so its rivals queue before they read, instead of
 * aborting afterwards. A loss on a key that was only read leaves the entry merely warm. That
 * changes nothing for first attempts, but a retry takes a shared lock there: it locks what it lost
 * on.
 *
 * <p>Queues serve the oldest transaction first. One that holds a lock and needs a second is older
 * than the newcomers, so it does not keep its first lock idle behind them. A read of several keys
 * does better still: it gives back the locks it has while it waits for one that is busy.
 *
 * <p>Heat affects speed alone. Every commit locks and validates as under backward validation, and a
 * read that was locked all along simply cannot fail that. Deadlocks are detected.
 */
@NullMarked
package dev.optime.engine.scheme.adaptive;

import org.jspecify.annotations.NullMarked;
