package dev.optime.tools.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.history.Seeds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** SIGKILL under load. */
class CrashTest {
  /** Shared among the schemes, each of which gets at least one. */
  private static final int KILLS = Integer.getInteger("optime.kills", 4);

  @TempDir Path folder;

  @ParameterizedTest
  @MethodSource("dev.optime.engine.scheme.Schemes#names")
  void killsLoseAndDoubleNothing(String scheme) throws Exception {
    List<String> schemes = Schemes.names();
    int share = KILLS / schemes.size() + (schemes.indexOf(scheme) < KILLS % schemes.size() ? 1 : 0);
    long seed = Seeds.forTest("kills under " + scheme);
    assertThat(
            new CrashRun(scheme, folder, seed, 1).run(Math.max(1, share), CrashRun.Sabotage.NONE))
        .as("seed %d", seed)
        .isEmpty();
  }

  /** At the second kill, the disk forgets all that was written since the first. */
  @Test
  void plantedLossIsCaught() throws Exception {
    Path data = folder.resolve("data");
    Path copy = folder.resolve("copy");
    CrashRun.Sabotage forgetfulDisk =
        kill -> {
          if (kill == 1) {
            copy(data, copy);
          } else {
            Files.move(data, folder.resolve("forgotten"));
            Files.move(copy, data);
          }
        };
    // So many commits cannot all be late replies to ones that the first server made durable.
    CrashRun run = new CrashRun(Schemes.DEFAULT, data, Seeds.forTest("planted loss"), 100);
    assertThat(run.run(2, forgetfulDisk)).anyMatch(fault -> fault.startsWith("lost: "));
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> paths = Files.walk(from)) {
      for (Path path : paths.toList()) {
        Files.copy(path, to.resolve(from.relativize(path)));
      }
    }
  }
}
