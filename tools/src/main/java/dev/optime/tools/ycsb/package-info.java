/**
 * The Yahoo! Cloud Serving Benchmark on Optime.
 *
 * <p>{@link dev.optime.tools.ycsb.OptimeBinding} is what YCSB's own client loads. A record is one
 * value, so changing a field reads and rewrites the record in a transaction.
 *
 * <p>{@link dev.optime.tools.ycsb.Suite} runs that client on the {@link
 * dev.optime.tools.ycsb.CoreMix core workloads}. Each phase has a JVM to itself, since the client
 * keeps its measurements in statics and ends with {@code System.exit}. It exits with 0 after most
 * failures, so a phase is judged by the {@link dev.optime.tools.ycsb.Measurements} that it exports.
 */
@NullMarked
package dev.optime.tools.ycsb;

import org.jspecify.annotations.NullMarked;
