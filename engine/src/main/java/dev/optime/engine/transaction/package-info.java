/**
 * The handler: one for each open transaction, with its private workspace and the steps of its
 * reads, scans and commit. One handler serves every scheme, by following the scheme's plan.
 *
 * <p>A handler belongs to one lane, and has at most one access under way. It never blocks: a {@link
 * dev.optime.engine.transaction.Step} sends an access and goes on when the answer comes.
 *
 * <h2>Commit</h2>
 *
 * <ol>
 *   <li><b>Prepare.</b> Get the scheme's leave for each key, in canonical order, and for each
 *       range. Work out the {@code add}s. After this no other transaction can refuse the commit.
 *   <li><b>Decide.</b> Take a stamp, and append one record to the log.
 *   <li><b>Release.</b> Install the new versions and give up all claims, without waiting for the
 *       disk.
 *   <li><b>Reply</b>, once the record is durable.
 * </ol>
 *
 * <p>Releasing early is safe because whoever sees a version logs its own commit later, and the log
 * becomes durable in order. A transaction that logs nothing waits for the newest version it saw.
 *
 * <h2>Savepoints and children</h2>
 *
 * <p>The scheme sees one transaction, whatever goes on inside it. Writes are <em>drafts</em> in a
 * {@code Scope}: the workspace, or a {@code Child} that lies over its parent. A rollback or a
 * child's abort drops drafts and nothing else. The slots keep what was read and the claims that
 * were granted, so all of it stays protected, and a write claim that ends with no write is released
 * like that of an abort.
 *
 * <p>Children take turns on their transaction's stream, a request at a time. Whenever a scope's
 * drafts change, by a write, a rollback or a child's commit, each of its children that has read one
 * of those keys fails at once. So all that an open child has read is still true, and it is
 * serialized where it commits. A read counts for every child between the reader and the layer that
 * had the value, since their code may have seen it too.
 */
@NullMarked
package dev.optime.engine.transaction;

import org.jspecify.annotations.NullMarked;
