/**
 * The {@code optime} command: one class for each subcommand, listed in {@link
 * dev.optime.tools.Main}.
 *
 * <p>Results go to standard output, and progress and errors to standard error. A command exits with
 * 0 when it succeeds, 1 when it fails, 2 when the command line is wrong, and 130 when a signal ends
 * it early. For {@code serve} a signal is the ordinary way to end, so that is 0.
 */
@NullMarked
package dev.optime.tools;

import org.jspecify.annotations.NullMarked;
