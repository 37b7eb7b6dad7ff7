package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.insight.Activity;
import dev.optime.engine.insight.Counts;
import dev.optime.engine.insight.Heat;
import dev.optime.engine.insight.Latencies;
import dev.optime.engine.insight.Spot;
import dev.optime.engine.session.Vitals.Memory;
import dev.optime.engine.transaction.Census;
import dev.optime.engine.transaction.Prepared;
import dev.optime.wire.Reply.Section;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToLongFunction;

/** Lays out the sections of {@code status}, which {@code docs/monitoring.md} explains. */
record StatusSheet(
    TransactionIds ids, Census census, List<Prepared.Listed> oldestPrepared, Vitals vitals) {
  private static final int MAX_HOT_KEYS = 10;

  /** Over a shorter time, which only a new engine has, a rate would be mostly rounding. */
  private static final long MIN_RATE_MILLIS = 1000;

  List<Section> sections() {
    return List.of(
        server(), outcomes(), latency(), hottest(), open(), waits(), prepared(), memory(), log());
  }

  private Section server() {
    Activity activity = census.activity();
    Section section = section("server", "uptimeMillis windowMillis open waiting prepared");
    add(
        section,
        activity.uptimeMillis(),
        activity.windowMillis(),
        census.open(),
        census.waiting(),
        vitals.prepared());
    return section;
  }

  private Section outcomes() {
    Section section = section("outcomes", "outcome reason perSecond total");
    outcome(section, "committed", "", Counts::commits);
    outcome(section, "read-only", "", Counts::readOnly);
    for (ErrorCode reason : ErrorCode.values()) {
      if (census.activity().total().aborts(reason) > 0) {
        outcome(section, "aborted", reason.name(), counts -> counts.aborts(reason));
      }
    }
    return section;
  }

  private void outcome(Section section, String name, String reason, ToLongFunction<Counts> count) {
    Activity activity = census.activity();
    double seconds = (double) Math.max(MIN_RATE_MILLIS, activity.windowMillis()) / 1000;
    double rate = (double) count.applyAsLong(activity.recent()) / seconds;
    String perSecond = String.format(Locale.ROOT, "%.1f", rate);
    add(section, name, reason, perSecond, count.applyAsLong(activity.total()));
  }

  private Section latency() {
    Counts recent = census.activity().recent();
    Section section = section("latency", "of p50Micros p90Micros p99Micros p999Micros maxMicros");
    quantiles(section, "transaction", recent.transactionLatencies());
    quantiles(section, "commit", recent.commitLatencies());
    return section;
  }

  private static void quantiles(Section section, String name, Latencies latencies) {
    if (latencies.count() > 0) {
      add(
          section,
          name,
          latencies.quantileMicros(0.5),
          latencies.quantileMicros(0.9),
          latencies.quantileMicros(0.99),
          latencies.quantileMicros(0.999),
          latencies.quantileMicros(1));
    }
  }

  private Section hottest() {
    Section section = section("hottest", "by database table key count");
    for (Heat by : Heat.values()) {
      for (Map.Entry<Spot, Long> hot : census.activity().hottest(by, MAX_HOT_KEYS)) {
        Spot spot = hot.getKey();
        String database = spot.database().name();
        add(section, word(by), database, spot.tableText(), spot.keyText(), hot.getValue());
      }
    }
    return section;
  }

  private Section open() {
    Section section = section("open", "id database kind state ageMillis keys");
    for (Census.Open open : census.oldest()) {
      add(
          section,
          ids.of(open.serial()),
          open.database(),
          open.readOnly() ? "read-only" : "read-write",
          word(open.state()),
          open.ageMillis(),
          open.keys());
    }
    return section;
  }

  private Section waits() {
    Section section = section("waits", "id waitsFor database table key waitedMillis");
    for (Census.Wait wait : census.longestWaits()) {
      Spot spot = wait.spot();
      for (long blocker : wait.blockers()) {
        add(
            section,
            ids.of(wait.serial()),
            ids.of(blocker),
            spot.database().name(),
            spot.tableText(),
            spot.keyText(),
            wait.waitedMillis());
      }
    }
    return section;
  }

  private Section prepared() {
    Section section = section("prepared", "id database name ageMillis");
    for (Prepared.Listed held : oldestPrepared) {
      add(section, ids.of(held.serial()), held.database(), held.id(), held.ageMillis());
    }
    return section;
  }

  private Section memory() {
    Runtime jvm = Runtime.getRuntime();
    Section section = section("memory", "of usedBytes limitBytes");
    use(section, "cache", vitals.cache());
    use(section, "history", vitals.history());
    use(section, "workspaces", vitals.workspaces());
    use(section, "heap", new Memory(jvm.totalMemory() - jvm.freeMemory(), jvm.maxMemory()));
    return section;
  }

  private static void use(Section section, String name, Memory memory) {
    long limit = memory.limitBytes();
    add(section, name, memory.usedBytes(), limit == Memory.UNLIMITED ? "" : limit);
  }

  private Section log() {
    Section section = section("log", "appended durable stored congested lowOnSpace");
    add(
        section,
        vitals.appended(),
        vitals.durable(),
        vitals.stored(),
        vitals.congested(),
        vitals.lowOnSpace());
    return section;
  }

  private static Section section(String name, String columns) {
    return new Section(name, List.of(columns.split(" ")), new ArrayList<>());
  }

  private static void add(Section section, Object... cells) {
    section.rows().add(Arrays.stream(cells).map(String::valueOf).toList());
  }

  private static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
