package dev.optime.engine;

import dev.optime.engine.catalog.Census;
import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.cluster.Audit;
import dev.optime.engine.entry.Courier;
import dev.optime.engine.entry.Lane;
import dev.optime.engine.log.Log;
import dev.optime.engine.scheme.Schemes;
import dev.optime.engine.session.Engine;
import dev.optime.engine.store.BackupReader;
import dev.optime.engine.store.Inspection;
import dev.optime.engine.store.Inspection.Finding;
import dev.optime.engine.store.MemberFolder;
import dev.optime.engine.store.Restoration;
import dev.optime.engine.store.Storage;
import dev.optime.engine.store.Store;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;

/**
 * Work on stored data without a server, for {@code optime restore} and {@code optime verify}. It is
 * no part of the public API, and may change in any release.
 */
public final class Offline {
  private static final String SYSTEM_TABLES = "system tables";

  private Offline() {}

  /**
   * Makes a data folder for a single server. The outcomes of commits stay out: a session that went
   * on after the backup would be told "aborted" of commits that it made, where "forgotten" is true.
   */
  public static void restore(Path backup, Path folder) throws IOException {
    Restoration.run(backup, folder, table -> table != SystemTables.OUTCOMES);
  }

  /**
   * Checks a data folder or a backup file, and changes nothing.
   *
   * @throws IOException if a folder cannot be checked, or a file is not a whole backup
   */
  public static List<Finding> verify(Path path) throws IOException {
    if (MemberFolder.isAt(path)) {
      return verifyMember(path);
    }
    Census census = new Census();
    List<Finding> findings = new ArrayList<>();
    if (Files.isDirectory(path)) {
      findings.addAll(Inspection.run(path, census));
    } else {
      try (BackupReader backup = BackupReader.open(path)) {
        backup.readRows(census);
      }
      findings.add(new Finding("backup", true, "it is whole, and its checksums hold"));
    }
    if (findings.stream().allMatch(Finding::sound)) {
      findings.add(checkSystemTables(census));
    }
    return findings;
  }

  /**
   * Builds an engine on them, which never runs, so that the check is the one that a start makes.
   */
  /**
   * A member's log may have entries that never committed, so only its snapshot's tables are read.
   */
  private static List<Finding> verifyMember(Path path) throws IOException {
    try (MemberFolder folder = MemberFolder.inspect(path)) {
      List<Finding> findings = new ArrayList<>();
      for (Audit audit : Audit.of(folder)) {
        Census census = new Census();
        findings.addAll(audit.run(census));
        if (findings.stream().allMatch(Finding::sound)) {
          findings.add(checkSystemTables(census));
        }
      }
      return findings;
    }
  }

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
    return new Engine(parts, new Settings().options(Schemes.DEFAULT));
  }
}
