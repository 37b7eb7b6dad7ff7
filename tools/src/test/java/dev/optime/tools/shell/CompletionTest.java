package dev.optime.tools.shell;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class CompletionTest {
  @Test
  void aStatementStartsWithAVerb() {
    assertThat(after()).contains("begin", "scan", "select");
    assertThat(after("begin;")).contains("write");
  }

  @Test
  void tablesAreOfferedWhereOneBelongs() {
    assertThat(after("READ")).containsExactly("accounts", "\"two words\"");
    assertThat(after("select", "*", "FROM")).contains("accounts");
    assertThat(after("read", "accounts")).isEmpty();
    assertThat(after("scan", "accounts", "from")).doesNotContain("accounts");
  }

  private static List<String> after(String... words) {
    return Completion.after(List.of(words), () -> List.of("accounts", "two words", "\u202Eodd"));
  }
}
