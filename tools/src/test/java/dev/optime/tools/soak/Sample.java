package dev.optime.tools.soak;

import dev.optime.tools.process.Child;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a server process takes at one moment, in MiB. It needs Linux, and a JDK's jcmd. */
record Sample(double heap, double resident, double log) {
  private static final double MIB = 1 << 20;

  static Sample of(ProcessHandle server, Path data) throws IOException {
    String status = Files.readString(Path.of("/proc", Long.toString(server.pid()), "status"));
    // A segment may be renamed meanwhile, which File.length takes for 0.
    long log =
        Arrays.stream(data.resolve("log").toFile().listFiles()).mapToLong(File::length).sum();
    return new Sample(liveHeap(server), number("VmRSS:\\s+(\\d+) kB", status) / 1024.0, log / MIB);
  }

  /** Returns the heap that survives a full collection. */
  static double liveHeap(ProcessHandle server) throws IOException {
    Process jcmd =
        new ProcessBuilder(
                Path.of(Child.java()).resolveSibling("jcmd").toString(),
                "-J-XX:TieredStopAtLevel=1",
                Long.toString(server.pid()),
                "GC.class_histogram")
            .redirectErrorStream(true)
            .start();
    String histogram = String.join("\n", jcmd.inputReader().lines().toList());
    return number("Total\\s+\\d+\\s+(\\d+)", histogram) / MIB;
  }

  @Override
  public String toString() {
    return "live heap %5.1f MiB, resident %3.0f MiB, log %3.0f MiB".formatted(heap, resident, log);
  }

  private static long number(String pattern, String text) throws IOException {
    Matcher match = Pattern.compile(pattern).matcher(text);
    if (!match.find()) {
      throw new IOException("no " + pattern + " in: " + text);
    }
    return Long.parseLong(match.group(1));
  }
}
