/**
 * The scheduler: for each access to an entry, proceed, wait or abort. This package has what the
 * schemes share, and each family has a package below it. None of them knows of sockets, disks,
 * clocks or threads.
 *
 * <p>A {@link Scheme} is a {@link Plan}, which tells the handler when to go to entries, and the
 * rules that entries then apply. To add one, write its package and add a line to {@link Schemes}.
 *
 * <h2>Locks</h2>
 *
 * <p>Every scheme takes some locks, if only while it commits, and {@link Locks} grants them all:
 *
 * <ol>
 *   <li>A request is granted when every other holder's mode admits it, and no request waits ahead.
 *   <li>A holder that wants a stronger mode waits for the other holders only. Behind the queue it
 *       would wait for those who wait for it.
 *   <li>Locks are held until the transaction's commit has its place in the log, or it aborts.
 * </ol>
 *
 * <p>Each new wait is checked against the {@link WaitForGraph}, so a deadlock is broken as it
 * forms.
 */
@NullMarked
package dev.optime.engine.scheme;

import org.jspecify.annotations.NullMarked;
