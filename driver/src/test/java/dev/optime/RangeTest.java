package dev.optime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RangeTest {
  @ParameterizedTest
  @CsvSource({"61, 62", "61ff, 62", "61feffff, 61ff", "7f, 80", "ff,", "ffff,", "'',"})
  void aPrefixEndsAtItsSuccessor(String prefix, String end) {
    HexFormat hex = HexFormat.of();
    Range<byte[]> range = Range.prefix(hex.parseHex(prefix));
    assertThat(range.lowerBound(Codec.BYTES)).isEqualTo(hex.parseHex(prefix));
    assertThat(range.upperBound(Codec.BYTES)).isEqualTo(end == null ? null : hex.parseHex(end));
  }

  @Test
  void anArrayMayChangeOnceItIsABound() {
    byte[] mine = {1};
    Range<byte[]> range = Range.prefix(mine);
    mine[0] = 2;
    assertThat(range.lowerBound(Codec.BYTES)).containsExactly(1);
  }

  @Test
  void nullIsAnOpenEnd() {
    assertThat(Range.of(null, "b").lowerBound(Codec.STRING)).isEmpty();
    assertThat(Range.of("a", null).upperBound(Codec.STRING)).isNull();
    assertThat(Range.of("a", "").upperBound(Codec.STRING)).isEmpty();
  }

  @Test
  void modifiersMakeNewRangesOfAnyKeyType() {
    Range<String> lastTwo = Range.all().reversed().limit(2);
    assertThat(lastTwo.reversed().isReversed()).isFalse();
    assertThat(lastTwo.limit(0).maxRows()).isZero();
    assertThat(lastTwo.isReversed()).isTrue();
    assertThat(lastTwo.maxRows()).isEqualTo(2);
    assertThatThrownBy(() -> lastTwo.limit(-1)).hasMessageContaining("negative");
  }
}
