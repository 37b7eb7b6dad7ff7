/**
 * Shows a schedule to a person, step by step.
 *
 * <p>A {@link Performance} plays it on the simulation, so what is shown is what the real engine
 * does. After each step the {@link Narrator} says what happened, and has the {@link Inspector} look
 * into the entries for locks, stamps and waits. The engine knows transactions by number, and the
 * {@link Cast} gives them back their names. The serial order comes from the history checker, which
 * sees only results, so it also tests the run.
 */
@NullMarked
package dev.optime.tools.play;

import org.jspecify.annotations.NullMarked;
