/**
 * The protocol's rules, without its sockets. A {@link dev.optime.engine.session.Session} takes the
 * decoded requests of one client, queues them by stream, and gives them to handlers. The {@link
 * dev.optime.engine.session.Engine} is everything that sessions share. It owns no thread, so a
 * server can drive it from event loops and a simulation from a seed.
 */
@NullMarked
package dev.optime.engine.session;

import org.jspecify.annotations.NullMarked;
