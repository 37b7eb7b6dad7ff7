/**
 * What exists: databases, their tables, and the codecs of those. The catalog is stored as rows of a
 * {@link dev.optime.engine.catalog.SystemTables system table}, so it is logged and recovered like
 * any other data.
 */
@NullMarked
package dev.optime.engine.catalog;

import org.jspecify.annotations.NullMarked;
