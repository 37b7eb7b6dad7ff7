/**
 * Sockets, multiplexing and retry. Not part of the public API.
 *
 * <p>From the top down: a {@code SocketClient} has a {@code Line} for each socket that it keeps,
 * and a line replaces its {@code Link}, one socket's session, whenever that dies. A {@code
 * Transaction} stays on one stream of one link, so nothing of it can run after a reconnection. It
 * is the one state machine behind both APIs: a request that has a reply becomes a {@code Call},
 * which its own thread finishes if it is blocking, and the line's {@code IoThread} if it is not.
 *
 * <p>A link gets its socket from the client's {@code Dialer}, in a {@code Round} of overlapping
 * {@code Attempt}s that follows redirects to a cluster's leader. Nothing above it knows of
 * clusters: a change of leader is a lost socket.
 *
 * <p>A nested transaction is a {@code Child}, which shares its top-level transaction's stream and
 * monitor. Operations run in either kind of {@code Member}.
 *
 * <p>System calls and wake-ups are what a request costs, so the rules are these.
 *
 * <ul>
 *   <li><b>Whoever is there reads.</b> One thread at a time is a link's reader. That is the I/O
 *       thread, which steps back once it has served a blocking caller that was alone. Such a caller
 *       then reads its own replies, until others turn up.
 *   <li><b>Whoever is last writes.</b> The I/O thread writes once after a batch of callbacks. A
 *       blocking caller leaves its request in the {@code Outbox} while others have been woken but
 *       have not yet run, since they are about to add theirs.
 *   <li><b>Linger before sleeping.</b> After callbacks that sent requests, the I/O thread looks for
 *       the replies for up to 100 microseconds.
 *   <li><b>No timer for a call.</b> The I/O thread sweeps all deadlines at each tick.
 * </ul>
 *
 * <p>Monitors are taken in the order transaction, inbox, outbox. None is held during I/O, a wait, a
 * codec or a callback. The socket is non-blocking, so that an interrupt cannot close it.
 */
@NullMarked
package dev.optime.client;

import org.jspecify.annotations.NullMarked;
