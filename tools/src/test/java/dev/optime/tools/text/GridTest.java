package dev.optime.tools.text;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.tools.text.Grid.Column;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;

class GridTest {
  private final StringWriter out = new StringWriter();
  private final Grid grid =
      new Grid(new PrintWriter(out), List.of(Column.text("k"), new Column("n", true)));

  @Test
  void columnsAreAlignedAsATerminalShowsThem() {
    grid.add(List.of("日本", "1"));
    grid.add(List.of("a\n", "100"));
    grid.flush();

    assertThat(out.toString().lines())
        .containsExactly("k       n", "----  ---", "日本    1", "a\\n   100");
  }

  @Test
  void rowsArePrintedBeforeTheLastHasCome() {
    for (int i = 0; i < Grid.MAX_HELD_ROWS; i++) {
      grid.add(List.of("key", "1"));
    }

    assertThat(out.toString()).contains("key  1");
  }
}
