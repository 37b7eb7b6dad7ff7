/**
 * A small SQL, by primary key only, run in the driver on the native operations.
 *
 * <p>Text goes through {@code Lexer} and {@code Parser} to a {@link dev.optime.sql.Command}, which
 * knows no schema. A {@link dev.optime.sql.Session} finds the table and has {@code Query} or {@code
 * Change} run the command. {@code Search} turns conditions on the key into keys or a range, and
 * then filters by every condition, so narrowing only has to be generous, never exact.
 *
 * <p><b>Storage.</b> The native table {@code $sql.catalog} maps names to schemas. Each {@code
 * CREATE TABLE} gets a native table of its own, under a random name that is never used again. Its
 * empty key, which no row can have, is the <em>marker</em>: present from the create to the drop.
 *
 * <p><b>Cached schemas are serializable.</b> A transaction trusts a schema once it has read either
 * its catalog entry or its marker, and a drop deletes both. The marker is read along with the first
 * rows, so it costs no round trip, and only a drop writes it, so its readers never conflict.
 *
 * <p><b>Statements are atomic</b> because each computes and checks all its rows before it writes
 * the first. The same rule lets one start again when its cached schema turns out to be stale.
 */
@NullMarked
package dev.optime.sql;

import org.jspecify.annotations.NullMarked;
