package dev.optime.engine;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.catalog.Census;
import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.cluster.Audit;
import dev.optime.engine.entry.Courier;
import dev.optime.engine.entry.Lane;
import dev.optime.engine.log.Log;
import dev.optime.engine.scheme.Schemes;
import dev.optime.engine.session.Engine;
import dev.optime.engine.settings.Settings;
import dev.optime.engine.store.BackupReader;
import dev.optime.engine.store.Inspection;
import dev.optime.engine.store.Inspection.Finding;
import dev.optime.engine.store.MemberFolder;
import dev.optime.engine.store.Restoration;
import dev.optime.engine.store.ShardRows;
import dev.optime.engine.store.Storage;
import dev.optime.engine.store.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Work on stored data without a server, for {@code optime restore} and {@code optime verify}. It is
 * no part of the public API, and may change in any release.
 */
public final class Offline {
  private static final String SYSTEM_TABLES = "system tables";

  /** What is true only of the server that was backed up. */
  private static final Set<Integer> OF_THE_ORIGINAL =
      Set.of(SystemTables.OUTCOMES, SystemTables.MIRROR, SystemTables.EPOCHS);

  private Offline() {}

  /**
   * Makes a data folder for a single server. The outcomes of commits stay out: a session that went
   * on after the backup would be told "aborted" of commits that it made, where "forgotten" is true.
   */
  public static void restore(Path backup, Path folder) throws IOException {
    Restoration.run(backup, folder, table -> !OF_THE_ORIGINAL.contains(table));
  }

  /**
   * Checks a data folder or a backup file, and changes nothing.
   *
   * @throws IOException if a folder cannot be checked, or a file is not a whole backup
   */
  public static List<Finding> verify(Path path) throws IOException {
    if (MemberFolder.isAt(path) || MemberFolder.hasShardsAt(path)) {
      return verifyMember(path);
    }
    List<Census> shards = new ArrayList<>();
    ShardRows.Targets censuses =
        (shard, count) -> {
          shards.add(new Census());
          return shards.get(shard);
        };
    List<Finding> findings = new ArrayList<>();
    if (Files.isDirectory(path)) {
      findings.addAll(Inspection.run(path, censuses.open(0, 1)));
    } else {
      try (BackupReader backup = BackupReader.open(path)) {
        ShardRows rows = new ShardRows(censuses);
        backup.readRows(rows);
        rows.finish();
      } catch (UncheckedIOException e) {
        throw new IOException(e.getMessage(), e);
      }
      findings.add(new Finding("backup", true, "it is whole, and its checksums hold"));
    }
    shards.forEach(census -> addSystemTables(findings, census));
    return findings;
  }

  private static void addSystemTables(List<Finding> findings, Census census) {
    if (findings.stream().allMatch(Finding::sound)) {
      findings.add(checkSystemTables(census));
    }
  }

  /**
   * A member's log may have entries that never committed, so only its snapshot's tables are read.
   */
  private static List<Finding> verifyMember(Path path) throws IOException {
    try (MemberFolder folder = MemberFolder.inspect(path)) {
      List<Finding> findings = new ArrayList<>();
      for (Audit audit : Audit.of(folder)) {
        Census census = new Census();
        findings.addAll(audit.run(census));
        addSystemTables(findings, census);
      }
      for (int shard = 0; shard < folder.seeds(); shard++) {
        Census census = new Census();
        findings.add(
            Inspection.store(
                "shard " + shard + ", seed", requireNonNull(folder.seed(shard)), census));
        addSystemTables(findings, census);
      }
      return findings;
    }
  }

  /**
   * Builds an engine on them, which never runs, so that the check is the one that a start makes.
   */
  private static Finding checkSystemTables(Census census) {
    String fault;
    try {
      Engine engine = engine(Storage.memoryOnly().log(), census.systemTables(), task -> {});
      fault = census.mismatch(engine.tables());
    } catch (RuntimeException e) {
      fault = "a server could not read them: " + e.getMessage();
    }
    return fault == null
        ? new Finding(SYSTEM_TABLES, true, "they can be read, and agree with the data")
        : new Finding(SYSTEM_TABLES, false, fault);
  }

  /** Builds an engine that does all its other work on the caller's thread. */
  static Engine engine(Log log, Store store, Lane lane) {
    Engine.Parts parts =
        new Engine.Parts(
            log,
            store,
            true,
            List.of(lane),
            Courier.DIRECT,
            Runnable::run,
            new SecureRandom(),
            Schemes::create,
            System::nanoTime,
            Runnable::run);
    return new Engine(parts, new Settings().options(Schemes.DEFAULT, 1));
  }
}
