package dev.optime.client;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Optime;
import dev.optime.OptimeException;
import org.junit.jupiter.api.Test;

class EmbeddedUrlTest {
  @Test
  void withoutTheEngineItSaysWhatToAdd() {
    assertThatThrownBy(() -> Optime.connect("optime:mem:test"))
        .isInstanceOf(OptimeException.class)
        .hasMessageContaining("add dev.optime:optime-engine");
  }
}
