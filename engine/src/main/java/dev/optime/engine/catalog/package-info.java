/**
 * What exists: databases, their tables, and the codecs of those. The catalog is stored as rows of a
 * {@link dev.optime.engine.catalog.SystemTables system table}, so it is logged and recovered like
 * any other data.
 *
 * <h2>Changing a scheme</h2>
 *
 * <p>Schemes share no rules, so read-write transactions of two must never overlap. The change
 * closes the database's {@link dev.optime.engine.catalog.Gate}, waits until they have all ended,
 * switches, and opens it. An open snapshot can stay, because every new writer is stamped after it.
 * None may begin meanwhile: it could get the old rules, which leave no read marks, and a stamp
 * after that of a timestamp-ordered writer. What the old scheme leaves in entries is harmless. Its
 * read marks are below every stamp to come, and a memo only ever chooses between ways that are both
 * safe.
 *
 * <h2>Dropping a table</h2>
 *
 * <p>A name has versions, as a key does. A drop is a transaction that holds the table's exclusive
 * lock, and puts an empty table with a new number under the name, from its own stamp on. Each
 * transaction resolves names at the stamp that it began with. So an older snapshot reads the old
 * table to its end, and an older writer finds it dropped and loses a conflict. The old data goes
 * when the horizon has passed the drop, and until then a row reminds recovery of it.
 */
@NullMarked
package dev.optime.engine.catalog;

import org.jspecify.annotations.NullMarked;
