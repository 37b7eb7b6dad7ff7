/**
 * Data at rest, and the assembly of a data folder.
 *
 * <p>The log makes a commit durable; the store only has to catch up eventually. So the {@link
 * dev.optime.engine.store.Applier} gathers seconds of durable records, keeps the last change of
 * each key, and writes them in key order as one batch, together with the position they reach. The
 * store therefore always equals a prefix of the log, and knows which. RocksDB keeps no log of its
 * own: a crash takes it back to its last flush, and recovery replays the rest. Segments of the log
 * are given up only after a flush, which is called a checkpoint.
 *
 * <p>{@link dev.optime.engine.store.Storage} puts these parts on threads. A simulation instead
 * joins a {@link dev.optime.engine.log.SegmentedLog} and an applier to its own disk and {@link
 * dev.optime.engine.store.WritableStore}, and calls their steps.
 */
@NullMarked
package dev.optime.engine.store;

import org.jspecify.annotations.NullMarked;
