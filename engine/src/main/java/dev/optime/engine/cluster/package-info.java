/**
 * Replication on Apache Ratis, behind the seam of the local log.
 *
 * <p>Each shard is one Raft group. Every member of it is a {@code Replica}, which carries committed
 * entries into its own RocksDB. Only the leader has an engine, and only for one <em>tenure</em>:
 *
 * <ol>
 *   <li>The leader appends a <em>start</em> entry with a random number. Once that is applied, so is
 *       everything before it, and the engine is built from the store.
 *   <li>The engine appends records to a {@code ReplicatedLog}, which packs all that are waiting
 *       into the next entry, with the tenure's number and a sequence number.
 *   <li>A record is durable when the leader applies its entry.
 *   <li>At the first doubt the tenure ends, and its engine is dropped with all that it had made
 *       visible.
 * </ol>
 *
 * <p>Ratis may refuse one entry and accept the next, or accept an entry from a leader that has been
 * deposed and elected again. So a replica skips each entry that is not the next of the tenure that
 * started last. What takes effect is therefore a prefix of each tenure's records, on top of exactly
 * the state that its engine was built from: the same as a single server's log across crashes.
 *
 * <p>An answer that logs nothing waits for an entry that was made after the request arrived. If
 * that takes effect, no later tenure had started by then, so nothing newer had been acknowledged.
 * No clock is trusted.
 *
 * <p>Who the members are is a {@code Roster} in the first shard's log. Members tell each other what
 * they see ({@code Gossip}), and each one's {@code Steward} moves the groups towards the roster.
 * Gossip only prompts changes. Ratis decides them.
 */
@NullMarked
package dev.optime.engine.cluster;

import org.jspecify.annotations.NullMarked;
