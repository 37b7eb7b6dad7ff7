/**
 * Text on its way in from people and out to them. {@link SavedText} decodes files however they were
 * saved, {@link Printable} keeps data from commanding a terminal, and {@link Grid} aligns it.
 */
@NullMarked
package dev.optime.tools.text;

import org.jspecify.annotations.NullMarked;
