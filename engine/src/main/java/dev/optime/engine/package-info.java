/**
 * The server, which can run inside an application or a test. {@link dev.optime.engine.Server} and
 * {@link dev.optime.engine.StartException} are its public API. The other classes here, which are
 * public only for the command line, and all packages below this one are internal, and may change in
 * any release.
 */
@NullMarked
package dev.optime.engine;

import org.jspecify.annotations.NullMarked;
