package dev.optime.tools.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.tools.history.Seeds;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Fuzzes each target briefly or, for {@code .ci/fuzz}, for {@code -Doptime.fuzzSeconds}. */
class FuzzTest {
  private static final int QUICK_RUNS = 3000;

  static Stream<String> targets() {
    return Stream.of(System.getProperty("optime.fuzz", "requests,replies,log,sql").split(",", -1));
  }

  @ParameterizedTest
  @MethodSource("targets")
  void jazzerFindsNothing(String target, @TempDir Path scratch) throws Exception {
    long seed = Seeds.forTest("FuzzTest " + target);
    Integer seconds = Integer.getInteger("optime.fuzzSeconds");
    Campaign.Result result =
        seconds == null
            ? Campaign.run(target, scratch, seed, "-runs=" + QUICK_RUNS)
            : Campaign.run(
                target,
                Examples.ROOT.resolve("tools/target/fuzz").resolve(target),
                seed,
                "-max_total_time=" + seconds);
    assertThat(result.passed()).as("seed %d: %s", seed, result.output()).isTrue();
    assertThat(result.summary()).contains("cov: ");
    System.out.println("FuzzTest " + target + ": " + result.summary());
  }

  /** Each has a group that passes its checksums and contradicts itself. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "00 00 01 01 03 00 0B 02", // It claims three records, and has one.
        "00 00 01 01 03 00 1B 40", // Its record runs past its end.
        "00 00 01 01 03 00 18 80", // Its record has a negative length.
        "00 00 01 01 03 00 1B 01" // A byte is left over.
      })
  void whatTheLogTargetFoundStaysFixed(String input) {
    Target.named("log").check(Examples.hex(input));
  }

  @Test
  void whatTheSqlTargetFoundStaysFixed() {
    // Half of a character in a name was an error without a position.
    Target.named("sql").check(("SELECT \"" + (char) 0xFFFD + "\"").getBytes(UTF_8));
  }
}
