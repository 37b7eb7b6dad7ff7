/**
 * Experiments on concurrency control, run over real sockets.
 *
 * <p>An {@code Experiment} varies one thing about a {@code Mix} of clients. For each value and each
 * scheme, a {@code Trial} makes a scratch database, sets the {@code Actor}s going, and keeps their
 * {@code Score} for a while. The {@code Measurement}s of an experiment make a {@code Figure}, which
 * becomes a {@code Chart}, rows of {@code Csv} and a section of the {@code Page}.
 *
 * <p>Nothing is retried, since a retry would bring in back-off and priority, and the lab is there
 * to show the bare schemes.
 */
@NullMarked
package dev.optime.tools.lab;

import org.jspecify.annotations.NullMarked;
