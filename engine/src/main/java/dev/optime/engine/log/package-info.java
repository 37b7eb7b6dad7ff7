/**
 * Durability: a redo log with group commit, in checksummed and preallocated segments.
 *
 * <p>A record is appended to the {@code Backlog} in memory. Whatever has gathered there is written
 * as one <em>group</em> and synced, and is then durable. Later it is handed to the log's {@link
 * dev.optime.engine.log.Follower}, and once that holds it on disk, its segment can be used again.
 *
 * <p>Recovery rests on four invariants:
 *
 * <ol>
 *   <li>A group is written only after the one before it was synced. So a crash can tear only the
 *       last group, and a broken group that has a successor is damage.
 *   <li>A group's header holds its segment's random salt, and its checksum covers its offset. So
 *       neither the old content of a recycled file nor a user's value passes for a group.
 *   <li>A segment is in the manifest before it gets a record. So none can vanish unnoticed.
 *   <li>Recovery moves all it finds to the follower and starts a new segment. So nothing is ever
 *       written behind a torn tail.
 * </ol>
 *
 * <p>Nothing here starts a thread or reads a clock, and all I/O goes through {@link
 * dev.optime.engine.log.Disk}. The formats are in {@code docs/storage.md}.
 */
@NullMarked
package dev.optime.engine.log;

import org.jspecify.annotations.NullMarked;
