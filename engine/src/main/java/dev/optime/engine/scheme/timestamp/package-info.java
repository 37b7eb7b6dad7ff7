/**
 * Timestamp ordering: the serial order is fixed in advance. A transaction is stamped as it begins,
 * and whatever would contradict that order is refused.
 *
 * <p>An entry has, in the order of their stamps, committed versions, <em>tentative</em> writes and
 * suspended reads. A read leaves a <em>mark</em>, which is only ever raised. Two rules make every
 * read return the last write below its stamp, which is all that the serial order demands:
 *
 * <ol>
 *   <li>A read waits while a tentative write lies between it and the version it would get.
 *   <li>A write is refused if a later transaction has read past the place where it would go.
 * </ol>
 *
 * <p>Waits are always for an older transaction, so they form no cycle. A transaction that begins
 * after another has committed has the higher stamp, so the order agrees with real time. Each write
 * is accepted before the commit starts, so a commit cannot be refused on one key after another has
 * taken it. A transaction reads its own writes from its workspace, never from the entry.
 *
 * <h2>{@code timestamp}</h2>
 *
 * <p>An entry acts as if it had one value, which moves through the list in order: a committed write
 * becomes <em>current</em> only when no tentative write is left before it. A read waits behind
 * every earlier tentative write, and comes too late if the current value is from its future. It has
 * then seen nothing, so its transaction stays open. There is one read mark for the whole entry. A
 * write below the current value that nobody has read past is accepted and never becomes current,
 * which is Thomas's rule.
 *
 * <h2>{@code multiversion}</h2>
 *
 * <p>Each version has its own mark, and a read gets the newest version below it, so it is never too
 * late. With 14 tentative and 17 committed, a read at 22 gets 17's value at once. A write at 19 is
 * then refused, and one at 15 is not.
 *
 * <h2>What both share</h2>
 *
 * <p>Snapshots read as under {@code multiversion}, and leave marks, since older transactions may
 * still write. They can need a write that Thomas's rule dropped, so that is installed too, beneath
 * the newer versions. A scan's guard is a mark on every key of its range, and stays after the
 * scan's transaction until no older writer is open. An entry is not evicted while a mark still
 * matters.
 *
 * <p>Commits reach the log out of order. One that finds a later write of a key logged already
 * leaves that key out of its record, so recovery ends with the later value.
 */
@NullMarked
package dev.optime.engine.scheme.timestamp;

import org.jspecify.annotations.NullMarked;
