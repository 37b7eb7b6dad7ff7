/**
 * Child processes and temporary folders, for the commands that start servers of their own.
 *
 * <p>Ctrl-C interrupts a command's main thread, which cleans up through try-with-resources. So
 * nothing here that cleans up gives way to an interrupt, and every wait has a bound instead.
 */
@NullMarked
package dev.optime.tools.process;

import org.jspecify.annotations.NullMarked;
