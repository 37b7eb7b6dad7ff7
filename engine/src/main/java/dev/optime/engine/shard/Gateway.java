package dev.optime.engine.shard;

import dev.optime.engine.entry.Lane;
import dev.optime.engine.session.Room;
import dev.optime.engine.transaction.Limits;
import java.util.function.LongSupplier;

/**
 * What the routers of one lane share.
 *
 * @param room what the buffers of all the member's clients draw on
 */
public record Gateway(
    int shards, Lane lane, Wire.Dialer dialer, Limits limits, Room room, LongSupplier nowMillis) {}
