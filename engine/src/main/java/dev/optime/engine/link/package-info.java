/**
 * The messages that members of a sharded cluster add to the protocol among themselves.
 *
 * <p>A <em>link</em> is a socket from a router or an agent to the leader of one shard. It carries
 * the public requests as they are, and these besides. Clients never see them.
 */
@NullMarked
package dev.optime.engine.link;

import org.jspecify.annotations.NullMarked;
