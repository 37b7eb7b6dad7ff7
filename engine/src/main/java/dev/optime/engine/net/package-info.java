/**
 * Netty: decode, dispatch, batch the replies, push back.
 *
 * <p>A request runs on the event loop that read it, and so does its answer unless an entry was
 * busy. Replies gather in one buffer for each socket, and leave when the loop has nothing more to
 * do. The log is started at the same moment. So a batch of requests costs one read, one write and
 * one sync, however many transactions it has.
 */
@NullMarked
package dev.optime.engine.net;

import org.jspecify.annotations.NullMarked;
