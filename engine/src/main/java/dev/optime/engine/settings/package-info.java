/**
 * What an operator can set. Flags, variables, the file's names, the help and the tables of {@code
 * docs/operations.md} all follow from two lists: {@link dev.optime.engine.settings.Setting} and
 * {@link dev.optime.engine.settings.Text}.
 */
@NullMarked
package dev.optime.engine.settings;

import org.jspecify.annotations.NullMarked;
