/**
 * Schedules: interleavings of transactions written as plain text, with what each step should bring.
 *
 * <pre>
 * setup: x = 10
 * T1: read x -&gt; 10
 * T2: write x 5 -&gt; waits under locking
 * T1: commit
 * T2: resumes under locking
 * T2: commit
 * expect: T1, T2 commit
 * final: [x=5]
 * </pre>
 *
 * <p>{@link dev.optime.tools.schedule.ScheduleParser} turns a file into a {@link
 * dev.optime.tools.schedule.Schedule}. {@link dev.optime.tools.schedule.Player} acts it out on a
 * {@link dev.optime.tools.schedule.Stage} and leaves a {@link dev.optime.tools.schedule.Trace},
 * which {@link dev.optime.tools.schedule.Judge} compares with the file's expectations. Only a stage
 * knows about servers, threads or time. {@code docs/play.md} has the whole format.
 */
@NullMarked
package dev.optime.tools.schedule;

import org.jspecify.annotations.NullMarked;
