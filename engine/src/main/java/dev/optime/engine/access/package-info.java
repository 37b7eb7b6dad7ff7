/**
 * Users, their passwords and their rights.
 *
 * <p>{@link dev.optime.engine.access.Users} keeps them in a system table, so they are logged,
 * replicated and backed up with the data. A server without users lets everybody do everything. The
 * first user ends that for good, because the last administrator cannot be removed.
 *
 * <p>A password is stored as a slow, salted hash. {@link dev.optime.engine.access.Doorman} decides
 * whose password is hashed when, so that guessing is slow for the guesser alone.
 *
 * <p>Like the sessions that use it, this package has no threads or clock of its own.
 */
@NullMarked
package dev.optime.engine.access;

import org.jspecify.annotations.NullMarked;
