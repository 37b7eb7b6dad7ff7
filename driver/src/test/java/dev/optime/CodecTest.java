package dev.optime;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CodecTest {
  @Test
  void longsSortByValue() {
    List<Long> ascending = List.of(Long.MIN_VALUE, -256L, -1L, 0L, 1L, 128L, 256L, Long.MAX_VALUE);
    List<byte[]> encoded = ascending.stream().map(Codec.LONG::encode).toList();
    assertThat(encoded).isSortedAccordingTo(Arrays::compareUnsigned);
    assertThat(encoded.stream().map(Codec.LONG::decode)).isEqualTo(ascending);
    assertThatThrownBy(() -> Codec.LONG.decode(new byte[7])).hasMessageContaining("8 bytes");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a\0b", "é", "😀", "\uFFFD"})
  void textSurvives(String text) {
    assertThat(Codec.STRING.encode(text)).isEqualTo(text.getBytes(UTF_8));
    assertThat(Codec.STRING.decode(Codec.STRING.encode(text))).isEqualTo(text);
  }

  @ParameterizedTest
  @ValueSource(strings = {"\uD83D", "a\uDE00", "\uDE00\uD83D", "\uD83Da"})
  void anUnpairedSurrogateIsRefused(String text) {
    assertThatThrownBy(() -> Codec.STRING.encode(text)).hasMessageContaining("unpaired surrogate");
  }

  @Test
  void bytesThatAreNotTextAreRefused() {
    assertThatThrownBy(() -> Codec.STRING.decode(new byte[] {'a', (byte) 0xFF}))
        .hasMessageContaining("not valid UTF-8");
  }

  @Test
  void bytesAreCopied() {
    byte[] mine = {1};
    byte[] encoded = Codec.BYTES.encode(mine);
    mine[0] = 2;
    assertThat(encoded).containsExactly(1);
  }

  @Test
  void namesAreChecked() {
    for (String name : List.of("", "a\nb", "\uD83D", "é".repeat(128))) {
      assertThatThrownBy(() -> Table.of(name, Codec.LONG, Codec.LONG))
          .hasMessageContaining("table name");
      Codec<Long> codec = Codec.of(name, Codec.LONG::encode, Codec.LONG::decode);
      assertThatThrownBy(() -> Table.of("t", Codec.LONG, codec))
          .hasMessageContaining("value codec name");
    }
    assertThat(Table.of("a".repeat(255), Codec.LONG, Codec.LONG).name()).hasSize(255);
  }

  @Test
  void tablesAreEqualByTheirNames() {
    assertThat(Table.of("t", Codec.STRING, Codec.LONG))
        .isEqualTo(Table.of("t", Codec.STRING, Codec.LONG))
        .hasSameHashCodeAs(Table.of("t", Codec.STRING, Codec.LONG))
        .isNotEqualTo(Table.of("t", Codec.STRING, Codec.BYTES));
  }
}
