/**
 * Where {@code optime serve} gets its settings: flags, then the environment, then a file. Each
 * source spells a name in its own way, refuses one that it does not know, and remembers where each
 * value came from, so that an error can point there.
 */
@NullMarked
package dev.optime.tools.config;

import org.jspecify.annotations.NullMarked;
