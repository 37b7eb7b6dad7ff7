/**
 * Checks a server against {@code protocol-spec.md}, from the outside.
 *
 * <p>It is a second reading of the specification, so it uses nothing of the driver or the engine: a
 * mistake that those two share cannot hide here. {@code Message} restates the tables of section 2,
 * {@code Codec} interprets them, and {@code Wire} is a socket on which every wait has a deadline.
 *
 * <p>A {@code Check} cites one rule, and gets a {@code Probe}: sockets to a scratch database of its
 * own. Most checks are scripts, a line to each exchange:
 *
 * <pre>
 * 1: BEGIN; LOCK t none +exclusive; FLUSH -&gt; OK
 * b1: BEGIN; READ t [k] -&gt; waits
 * 1: WRITE t k v; COMMIT -&gt; OK
 * b1: -&gt; VALUES [v]
 * </pre>
 *
 * <p>A line starts with a stream, after the socket's letter unless that is {@code a}. The requests
 * leave in one packet. After the arrow come the replies, an error by its name alone, or {@code
 * waits}, {@code closed} or {@code fatal NAME}. {@code Notation} describes the fields.
 *
 * <p>Checks must hold under every scheme, and one scheme waits where another aborts. So a check
 * that needs a wait takes a table lock, which works in the same way under all of them.
 */
@NullMarked
package dev.optime.tools.conformance;

import org.jspecify.annotations.NullMarked;
