/**
 * Decides from what clients saw, and nothing else, whether a run was strictly serializable.
 *
 * <p>A {@link History} comes from a played schedule, through {@link SerialModel}, or from the
 * random workloads of the tests. {@link Checker} looks for a serial order that respects real time
 * and reproduces every result. It assumes nothing about the order of versions, so blind writes,
 * deletes and adds need no special care, and a scheme may order them as it likes.
 *
 * <p>A history names finitely many keys, so a scan is a read of every one of them in the stretch
 * that it covered, absent ones included. That turns a phantom into an ordinary wrong read.
 *
 * <p>Savepoints and children are checked in the same search, once {@code SerialForm} has put each
 * transaction's calls in the order in which they are promised to take effect.
 */
@NullMarked
package dev.optime.tools.history;

import org.jspecify.annotations.NullMarked;
