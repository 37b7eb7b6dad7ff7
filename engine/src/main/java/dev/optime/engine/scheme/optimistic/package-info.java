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
 * guards the ranges it scanned and checks their entries in the same way. There is no central
 * validator, so commits on different keys never meet. Blind writes and {@code add}s have nothing to
 * validate, and only take turns.
 *
 * <p>It takes its stamp while it holds all those locks. At that instant everything it read is still
 * current, and nobody else can write any of it, so it might as well have run whole at that instant.
 * The order of stamps is thus a serial order, and one that agrees with real time. A transaction
 * that wrote nothing needs no validation: it has its place at its read stamp.
 */
@NullMarked
package dev.optime.engine.scheme.optimistic;

import org.jspecify.annotations.NullMarked;
