/**
 * Measures Optime beside its peers, on equal terms.
 *
 * <p>A {@link dev.optime.tools.bench.Workload} is a stream of {@link dev.optime.tools.bench.Work},
 * each item one transaction. A {@link dev.optime.tools.bench.Target} is a product, which can be
 * started as a {@link dev.optime.tools.bench.Deployment} and driven in one or more {@link
 * dev.optime.tools.bench.Style styles}. Clients in one style are a {@link
 * dev.optime.tools.bench.Load}, and loads run one at a time, in {@link dev.optime.tools.bench.Turn
 * turns}.
 *
 * <p>Choosing the work, timing it and keeping its {@link dev.optime.tools.bench.Books} is the same
 * code for every target, and shares nothing between threads, since it competes with the server for
 * the cores. A target only says how to commit.
 *
 * <p>Nothing counts bytes during a timed turn. Afterwards one client of each style runs alone
 * through a relay, the {@code Meter}, which sees what the sockets really carry.
 */
@NullMarked
package dev.optime.tools.bench;

import org.jspecify.annotations.NullMarked;
