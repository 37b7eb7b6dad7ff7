/**
 * Optimistic concurrency control: work in private, and validate at commit.
 *
 * <h2>Backward validation</h2>
 *
 * <p>A transaction reads the newest committed versions and leaves no trace. All that it has read is
 * true at one stamp, its <em>read stamp</em>. When it meets a newer version, it moves its read
 * stamp up to that version's, provided that nothing it read before has changed, and aborts
 * otherwise. So it never sees half of another's commit, even on its way to an abort.
 *
 * <p>To commit, it visits its keys in canonical order. It locks those it wrote exclusively, and
 * those it only read shared, and aborts if one that it read has a version above its read stamp. It
 * enforces the guards that have watched its scanned ranges, and checks the entries they noted in
 * the same way. There is no central validator, so commits on different keys never meet. Blind
 * writes and {@code add}s have nothing to validate, and only take turns.
 *
 * <p>It takes its stamp while it holds all those locks. At that instant everything it read is still
 * current, and nobody else can write any of it, so it might as well have run whole at that instant.
 * The order of stamps is thus a serial order, and one that agrees with real time. A transaction
 * that wrote nothing needs no validation: it has its place at its read stamp.
 *
 * <h2>Forward validation</h2>
 *
 * <p>The roles are turned round: an entry knows its active readers, by their shared claims, and a
 * commit compares its writes with them. It checks and takes its exclusive claim in one step of the
 * mailbox, so no read slips in between. If it finds a reader, the policy decides: abort the
 * committer, abort the readers, or wait for them. In each case nothing that an open transaction has
 * read ever changes, so it needs no validation of its own, and the order of stamps is serial as
 * before. An aborted reader gives up its claims itself before the commit goes on, so even it sees
 * nothing torn.
 */
@NullMarked
package dev.optime.engine.scheme.optimistic;

import org.jspecify.annotations.NullMarked;
