/**
 * What the server knows of its own work: how transactions end, how long they take, and which keys
 * are hot. Each lane has a {@link dev.optime.engine.insight.Meter}, so counting shares nothing.
 *
 * <p>Outcomes are counted exactly, at the price of an addition. Whatever costs more, a look at the
 * clock or at a table of keys, is done for a sample. A {@code Sampler} takes every event while they
 * are few and thins them out as they come faster, so the cost for each second is about constant. An
 * event that was taken with a chance of one in <i>n</i> counts <i>n</i> times, which keeps the
 * estimates unbiased while the rate changes.
 *
 * <p>Nothing here affects what a transaction does, and the samplers' seeds are fixed, so a
 * simulation stays repeatable.
 */
@NullMarked
package dev.optime.engine.insight;

import org.jspecify.annotations.NullMarked;
