package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.tools.Invocation.Outcome;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class YcsbCommandTest {
  @TempDir Path temporary;

  @Test
  void runsEveryCoreWorkloadWithTheRealClient() throws Exception {
    String line = "ycsb --records 100 --operations 400 --threads 4 --verify";

    Outcome outcome = Invocation.run(Invocation.optime(temporary, line.split(" ", -1)));

    assertThat(outcome.exitCode()).as(outcome.err()).isZero();
    assertThat(outcome.out().replaceAll(" +", " "))
        .containsSubsequence(
            "| load | INSERT | 100 |",
            "| A | READ |",
            "UPDATE",
            "| B | READ |",
            "| C | READ | 400 |",
            "| 400 |\n",
            "| F | READ | 400 |",
            "READ-MODIFY-WRITE",
            "| D | READ |",
            "| load | INSERT | 100 |",
            "| E | SCAN |");
    assertThat(temporary).isEmptyDirectory();
  }
}
