/**
 * The real engine on one thread, from a seed.
 *
 * <p>Whatever a server does side by side is here a {@link Agenda.Strand}, a queue of tasks: each
 * event loop, each direction of each socket, the log's writer, each read of the store, and the
 * messages on their way from one sender to one entry. The {@link Agenda} runs one task at a time,
 * from a strand that the seed picks. Tasks of one strand keep their order, and nothing else does.
 *
 * <p>A {@link Machine} puts sessions, handlers, schemes, entries, log and applier on such strands,
 * over a disk and a store in memory. Time passes, entries are evicted and the power fails only when
 * it is told. A client reaches it through a {@link Link}, and a {@link Caller} speaks the protocol
 * on one stream of that. {@link SimulatedStage} joins these to play schedules. The tests also put
 * several machines on one agenda, as the shards of a cluster.
 *
 * <p>A task is never interrupted, so races within one, such as between two reads of volatile
 * fields, are left to the tests with real threads. Every object here belongs to the one thread.
 */
@NullMarked
package dev.optime.tools.simulation;

import org.jspecify.annotations.NullMarked;
