package dev.optime.engine.scheme;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.engine.Server;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OptionsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '/',
      quoteCharacter = '\'',
      textBlock =
          """
          lock                               / unknown scheme "lock"; the schemes are adaptive, backward
          :policy=wait                       / unknown scheme ""
          backward:policy=wait               / backward has no option "policy"; it takes none
          forward:polcy=wait                 / it takes policy=abort-committer|abort-readers|wait
          forward:policy=block               / one of abort-committer, abort-readers, wait, not "block"
          forward:policy                     / the option policy of forward must be one of
          forward:policy=wait,policy=wait    / forward was given policy twice
          forward:policy=wait,               / has no option ""
          locking:timeout=5                  / it takes wait-limit=N, lifetime=N, escalation=N
          locking:wait-limit=5s              / wait-limit of locking must be a whole number from 1 to
          locking:lifetime=0                 / not "0"
          locking:escalation=-1              / not "-1"
          locking:escalation=99999999999     / from 1 to 999999999, not "99999999999"
          locking:wait-limit=2147483647      / from 1 to 999999999, not "2147483647"
          """)
  void mistakeIsNamed(String scheme, String message) {
    assertThatThrownBy(() -> Server.builder().scheme(scheme))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(message);
  }

  @Test
  void optionsCombineInAnyOrder() {
    Scheme scheme = Schemes.create("locking:escalation=7, wait-limit = 5");
    assertThat(scheme.escalationKeys()).isEqualTo(7);
    assertThat(scheme.timed()).isTrue();
    assertThat(Schemes.create("locking").timed()).isFalse();
  }
}
