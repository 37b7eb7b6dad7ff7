/** Shards. */
@NullMarked
package dev.optime.engine.shard;

import org.jspecify.annotations.NullMarked;
