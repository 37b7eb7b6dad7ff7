package dev.optime.engine;

import dev.optime.Client;
import dev.optime.engine.store.BackupWriter;
import dev.optime.engine.store.Folders;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Asker;
import dev.optime.wire.Reply;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Writes this version's fixtures. {@code docs/compatibility.md} says how to run it. */
final class FixtureWriter {
  private FixtureWriter() {}

  /** Takes the zip file to make, which must not exist. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path work = Files.createTempDirectory("optime-fixture");
    try {
      for (String kind : List.of("single", "member")) {
        Process victim =
            new ProcessBuilder(
                    Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                    "-cp",
                    System.getProperty("java.class.path"),
                    Victim.class.getName(),
                    kind,
                    work.toString())
                .inheritIO()
                .start();
        if (victim.waitFor() != 0) {
          throw new IOException("could not write the fixture " + kind);
        }
      }
      zip(work, Path.of(arguments[0]));
    } finally {
      Folders.delete(work);
    }
  }

  /** Fills a folder, backs it up, and dies with its server running. */
  static final class Victim {
    private Victim() {}

    /** Takes the kind of server, and the folder in which to make its folder and its backup. */
    public static void main(String[] arguments) throws Exception {
      String kind = arguments[0];
      Path folder = Path.of(arguments[1], kind);
      Server.Builder builder =
          (kind.equals("member") ? Fixture.member(folder) : Fixture.single(folder)).daemon();
      try (Server first = builder.set("snapshotBytes", "16KiB").start()) {
        new Fixture(first).writeOlderPart();
      }
      Fixture fixture = new Fixture(builder.set("snapshotBytes", "1GiB").start());
      fixture.writeNewerPart();
      try (Client client = fixture.root("main");
          BackupWriter backup = BackupWriter.create(Path.of(arguments[1], kind + ".backup"))) {
        Reply.Rows page;
        do {
          page = ((Asker) client.admin()).ask(new AdminRequest.Backup(), Reply.Rows.class);
          for (Reply.Row row : page.rows()) {
            backup.add(row);
          }
        } while (page.more());
        backup.finish();
      }
      Runtime.getRuntime().halt(0);
    }
  }

  private static void zip(Path folder, Path file) throws IOException {
    try (Stream<Path> paths = Files.walk(folder);
        ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(Files.createFile(file)))) {
      out.setLevel(Deflater.BEST_COMPRESSION);
      for (Path path : paths.skip(1).sorted().toList()) {
        String name = folder.relativize(path).toString();
        if (Files.isDirectory(path)) {
          out.putNextEntry(new ZipEntry(name + "/"));
        } else if (!path.getFileName().toString().startsWith("LOG")) { // RocksDB's diagnostics
          out.putNextEntry(new ZipEntry(name));
          Files.copy(path, out);
        }
      }
    }
  }
}
