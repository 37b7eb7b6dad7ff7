/**
 * Two-phase locking: lock each key before using it, and release nothing until the end.
 *
 * <p>A transaction takes its stamp while it holds all its locks. Any that conflicts with it has
 * either ended already or cannot go on until it ends, so the order of stamps is a serial order, and
 * agrees with real time. A scan's guard is a shared lock on its range, absent keys included. The
 * rules for granting are in the {@linkplain dev.optime.engine.scheme parent package}.
 *
 * <h2>{@code locking}</h2>
 *
 * <pre>
 *   held \ wanted   shared   upgrade   exclusive
 *   shared          yes      yes       wait
 *   upgrade         yes      wait      wait
 *   exclusive       wait     wait      wait
 * </pre>
 *
 * <p>Two transactions that read a key and then write it deadlock on their shared locks. Reading for
 * update takes an upgrade lock, so the second waits before it has read instead.
 *
 * <p>Locks are hierarchical. A transaction holds an intention lock on each table it uses, and a
 * shared or exclusive lock on a table stands for one on each of its keys. A transaction that has
 * locked very many keys of a table <em>escalates</em> to that.
 *
 * <p>There are three answers to deadlock. <em>Detection</em> is the default. <em>Prevention</em> is
 * the client's: keys declared at the start are locked in canonical order, as are those of one read.
 * <em>Timeouts</em> replace detection when they are set: a wait limit aborts the waiter, and a
 * lifetime makes old locks vulnerable, so that their holder is aborted if, and only if, somebody is
 * waiting. Neither touches a prepared transaction or one that has been given priority, so a wait
 * that outlasts the lifetime is checked for a cycle after all.
 *
 * <h2>{@code two-version}</h2>
 *
 * <p>A write stays in the workspace, so readers can go on reading the committed version. The write
 * lock therefore only keeps out other writers, which is what an upgrade lock does. At commit it
 * becomes an exclusive lock, the <em>commit lock</em>, which waits for the readers and holds off
 * new ones.
 */
@NullMarked
package dev.optime.engine.scheme.locking;

import org.jspecify.annotations.NullMarked;
