/**
 * Redis, PostgreSQL, H2 and etcd, each started with a sync before every acknowledged commit (where
 * it has one) and driven with as few round trips as it allows.
 *
 * <p>Only {@link dev.optime.tools.bench.Peer} loads this package, by name, in a class loader that
 * has the client libraries. Nothing outside may import it.
 */
@NullMarked
package dev.optime.tools.bench.peer;

import org.jspecify.annotations.NullMarked;
