/**
 * Optimistic on cold keys and locking on hot ones, within one transaction.
 *
 * <p>Validation costs nothing until it fails, and then it costs the whole transaction. A lock costs
 * a wait, but no work is lost. So each entry learns two things:
 *
 * <ul>
 *   <li>Its <em>heat</em> says whether a reader will meet a rival. It rises when a transaction
 *       loses on the key, and while locks are released with others waiting. It falls when nobody
 *       was waiting.
 *   <li>Its <em>writing</em> says whether a reader will go on to write. It rises with each one that
 *       does, and falls faster with each that does not.
 * </ul>
 *
 * <p>A read of a hot entry takes a lock. Where readers usually write it is an upgrade lock, so
 * rivals queue before they read instead of aborting afterwards. Elsewhere it is a shared one, so
 * readers do not queue behind each other. One loss on a key that was only read leaves the entry
 * merely warm. That changes nothing for first attempts, but a retry locks there: it locks what it
 * lost on.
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
