/**
 * The protocol of {@code protocol-spec.md}, defined once for the driver and the server. Not part of
 * the public API.
 *
 * <p>{@link dev.optime.wire.Request} and {@link dev.optime.wire.Reply} are the messages. {@link
 * dev.optime.wire.WireWriter} turns them into frames, and {@link dev.optime.wire.FrameReader} finds
 * the frames in whatever a socket delivers.
 */
@NullMarked
package dev.optime.wire;

import org.jspecify.annotations.NullMarked;
