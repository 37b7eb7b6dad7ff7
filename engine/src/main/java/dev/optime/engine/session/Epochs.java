package dev.optime.engine.session;

import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.log.Log;
import dev.optime.engine.log.Redo;
import dev.optime.engine.store.Store;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * The latest tenure of each shard that this shard has heard of. A tenure's <em>epoch</em> is the
 * position at which its log began, which is higher for each one that has had a session.
 *
 * <p>A deposed leader may still confirm a transaction's reads, while another shard shows it what
 * was committed through the successor. But that commit's session told its epochs here first. So
 * this shard shows nothing more to a session with an earlier one, and no check has to prove a
 * leader. Thread-safe.
 */
final class Epochs {
  private static final byte[] KEY = {};

  final long own;

  private final Log log;
  private volatile List<Long> latest = List.of();

  Epochs(Log log, Store store) {
    this.log = log;
    this.own = log.appendedPosition();
    SystemTables.forEachRow(
        store,
        SystemTables.EPOCHS,
        row -> {
          WireReader value = new WireReader(row.value(), 0, row.value().length);
          latest = LongStream.generate(value::varint).limit(value.count()).boxed().toList();
        });
  }

  /**
   * Takes in a session's epochs, and logs those that are news ahead of anything that it commits.
   */
  synchronized void learn(List<Long> epochs) {
    List<Long> known = latest;
    List<Long> merged =
        IntStream.range(0, epochs.size())
            .mapToObj(
                shard ->
                    known.isEmpty()
                        ? epochs.get(shard)
                        : Long.valueOf(Math.max(known.get(shard), epochs.get(shard))))
            .toList();
    if (!merged.equals(known)) {
      latest = merged;
      WireWriter value = new WireWriter();
      value.varint(merged.size());
      merged.forEach(value::varint);
      WireWriter record = new WireWriter();
      Redo.put(record, SystemTables.EPOCHS, KEY, Arrays.copyOf(value.array(), value.size()));
      log.append(record.array(), record.size());
    }
  }

  /**
   * Returns whether a session whose epochs it has taken in is with a tenure that has a successor.
   */
  boolean outdated(List<Long> epochs) {
    return !epochs.equals(latest);
  }
}
