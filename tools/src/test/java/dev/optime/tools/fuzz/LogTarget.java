package dev.optime.tools.fuzz;

import static dev.optime.tools.fuzz.Oracle.require;

import dev.optime.engine.log.Follower;
import dev.optime.engine.log.Log;
import dev.optime.engine.log.LogFolder;
import dev.optime.engine.log.Redo;
import dev.optime.engine.log.SegmentedLog;
import dev.optime.engine.store.Applier;
import dev.optime.engine.store.SimulatedStore;
import dev.optime.tools.fuzz.LogImage.Group;
import dev.optime.tools.fuzz.LogImage.Step;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/**
 * The input is the number of records that the store already has, and then a recipe for a {@link
 * LogImage}. Recovery must replay exactly the groups before the first broken one, or else refuse,
 * name the place and write nothing. It must refuse if a later group exists, and must not if a crash
 * explains all. The store must then hold what a plain map makes of those records.
 */
record LogTarget(Opener opener) implements Target {
  /** Small, so that longer inputs reach the store in several batches. */
  private static final int WINDOW_BYTES = 2048;

  /** The product's recovery, or one with a planted bug. */
  interface Opener {
    void open(LogFolder folder, Follower follower) throws IOException;
  }

  private record Result(SimulatedStore store, long position, String refusal, boolean wrote) {}

  static void open(LogFolder folder, Follower follower) throws IOException {
    Log.Listener deaf =
        new Log.Listener() {
          @Override
          public void progressed() {}

          @Override
          public void failed(Throwable cause) {
            throw new AssertionError(cause);
          }
        };
    SegmentedLog.open(folder, follower, deaf, SegmentedLog.Wakeups.NONE).close();
  }

  @Override
  public void check(byte[] input) {
    if (input.length == 0) {
      return;
    }
    LogImage image = new LogImage(ByteBuffer.wrap(input, 1, input.length - 1));
    List<Group> whole = image.groups.stream().takeWhile(image::isWhole).toList();
    List<Group> lost = image.groups.subList(whole.size(), image.groups.size());
    List<byte[]> records = whole.stream().flatMap(group -> group.records().stream()).toList();
    List<byte[]> stored = records.subList(0, Math.min(input[0] & 0xFF, records.size()));
    Rows expected = new Rows(records);

    Result result = Oracle.frugally(input.length, () -> recover(image, stored));
    if (result.refusal() != null) {
      boolean crash = lost.isEmpty() || (lost.size() == 1 && lost.get(0).records() != null);
      require(
          !crash || !image.fileHeadersAreWhole() || !expected.canonical(),
          "it refuses a log that a crash explains: %s",
          result.refusal());
      require(
          result.refusal().matches(".*(\\.log|manifest) .*offset \\d+.*|.*record \\d+ .*"),
          "the refusal names no place: %s",
          result.refusal());
      require(!result.wrote(), "it changed a log that it refused");
    } else if (lost.stream().skip(1).noneMatch(Group::misplaced)) { // That can close the gap.
      require(image.fileHeadersAreWhole(), "it accepts a broken file header");
      require(
          lost.stream().skip(1).noneMatch(image::headerIsWhole), "it drops later groups silently");
      require(
          result.position() == records.size(),
          "it replays %d records, and %d are whole",
          result.position(),
          records.size());
      expected.requireIn(result.store());
    }
  }

  /** Logs the transactions of the specification's examples, and breaks that log in each way. */
  @Override
  public List<byte[]> seeds() {
    List<byte[]> steps = new ArrayList<>(List.of(new byte[1]));
    FrameReader frames = new FrameReader();
    frames.feed(ByteBuffer.wrap(Examples.join(Examples.conversation(true))));
    WireWriter record = new WireWriter();
    while (frames.next()) {
      Request request = frames.request();
      if (request instanceof Request.OnKey change) {
        byte[] value = change instanceof Request.Write write ? write.value() : null;
        Redo.put(record, change.table(), change.key(), value);
      } else if (request instanceof AdminRequest.DropTable) {
        Redo.clear(record, 0);
      } else if (record.size() > 0) {
        steps.add(step(Step.RECORD, record.size()));
        steps.add(Arrays.copyOf(record.array(), record.size()));
        record.clear();
        if (request instanceof Request.Commit) {
          steps.add(step(steps.size() % 3 == 0 ? Step.ROLL : Step.SYNC));
        }
      }
    }
    byte[] log = Examples.join(steps);
    List<byte[]> seeds = new ArrayList<>(List.of(log));
    for (int place : new int[] {7, 11, 15, 27, 60, 80}) {
      seeds.add(Examples.join(List.of(log, step(Step.FORGE, 0, place, 1))));
      for (Step damage : List.of(Step.FLIP, Step.CUT, Step.WIPE)) {
        seeds.add(Examples.join(List.of(log, step(damage, 1, 0, place, 1))));
      }
    }
    return seeds;
  }

  @Override
  public List<String> guides() {
    return List.of("dev.optime.engine.log.**", "dev.optime.engine.store.**");
  }

  static byte[] step(Step step, int... operands) {
    ByteBuffer bytes =
        ByteBuffer.allocate(1 + operands.length).put((byte) List.of(Step.values()).indexOf(step));
    Arrays.stream(operands).forEach(operand -> bytes.put((byte) operand));
    return bytes.array();
  }

  private Result recover(LogImage image, List<byte[]> stored) {
    SimulatedStore store = new SimulatedStore();
    Applier applier = new Applier(store, WINDOW_BYTES, Integer.MAX_VALUE);
    ImageDisk disk = new ImageDisk(image);
    int segmentBytes = LogImage.BLOCK_BYTES;
    try {
      for (byte[] record : stored) {
        applier.accept(record, 0, record.length);
      }
      opener.open(
          new LogFolder(disk, Path.of("log"), new Random(1), segmentBytes, segmentBytes), applier);
      store.crash(); // What recovery replays must be durable, since it drops the old segments.
      return new Result(store, store.appliedPosition(), null, disk.changed());
    } catch (IOException e) {
      return new Result(store, 0, e.getMessage(), disk.changed());
    }
  }
}
