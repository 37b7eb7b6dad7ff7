package dev.optime.tools.isolation;

import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.schedule.Schedule;
import dev.optime.tools.schedule.ScheduleException;
import dev.optime.tools.schedule.ScheduleParser;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The files in {@code src/test/resources/schedules}. */
public final class ScheduleFiles {

  private ScheduleFiles() {}

  /** Returns every schedule, by its file's name without the extension. */
  public static Map<String, Schedule> all() throws IOException, URISyntaxException {
    Map<String, Schedule> schedules = new TreeMap<>();
    try (Stream<Path> files =
        Files.list(Path.of(ScheduleFiles.class.getResource("/schedules").toURI()))) {
      for (Path file : files.toList()) {
        String name = file.getFileName().toString().replace(".schedule", "");
        try {
          schedules.put(name, ScheduleParser.read(file, Schemes.names()));
        } catch (ScheduleException e) {
          throw new AssertionError(name + ", " + e.getMessage(), e);
        }
      }
    }
    return schedules;
  }
}
