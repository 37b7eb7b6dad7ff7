/** The servers that the driver starts for {@code optime:mem:} and {@code optime:file:} URLs. */
@NullMarked
package dev.optime.engine.embedded;

import org.jspecify.annotations.NullMarked;
