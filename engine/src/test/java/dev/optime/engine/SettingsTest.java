package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.engine.settings.Setting;
import dev.optime.engine.settings.Settings;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTest {
  private final Settings settings = new Settings();

  @ParameterizedTest
  @CsvSource({
    "cacheBytes, CACHE_BYTES, 1000, 1000",
    "cacheBytes, CACHE_BYTES, 64MiB, 67108864",
    "cacheBytes, CACHE_BYTES, ' 64 mib ', 67108864",
    "cacheBytes, CACHE_BYTES, 64m, 67108864",
    "cacheBytes, CACHE_BYTES, 64MB, 64000000",
    "cacheBytes, CACHE_BYTES, 8GiB, 8589934592",
    "minFreeBytes, MIN_FREE_BYTES, 0, 0",
    "idleTimeoutMillis, IDLE_TIMEOUT_MILLIS, 250, 250",
    "idleTimeoutMillis, IDLE_TIMEOUT_MILLIS, 250ms, 250",
    "idleTimeoutMillis, IDLE_TIMEOUT_MILLIS, 10m, 600000",
    "idleTimeoutMillis, IDLE_TIMEOUT_MILLIS, 2h, 7200000",
    "maxStreams, MAX_STREAMS, 1_000_000, 1000000"
  })
  void numbersTakeUnits(String name, Setting setting, String text, long expected) {
    settings.set(name, text);

    assertThat(settings.value(setting)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          maxKeyBytes           | 65KiB                  | a size, such as 65536 or 64KiB, from 1 to 64KiB
          cacheBytes            | 10s                    | a size
          cacheBytes            | 1.5GiB                 | a size
          cacheBytes            | -1                     | a size
          cacheBytes            | 17179869185GiB         | a size
          cacheBytes            | 99999999999999999999   | a size
          idleTimeoutMillis     | 1MiB                   | a time
          maxStreams            | 1,000                  | a whole number
          maxStreams            | 1k                     | a whole number
          httpPort              | 65536                  | a whole number from 0 to 65535
          allowInsecureNetwork  | maybe                  | true or false
          """)
  void aBadValueIsRefusedWithWhatWouldDo(String name, String text, String expected) {
    assertThatThrownBy(() -> settings.set(name, text))
        .hasMessageStartingWith(name + " must be " + expected)
        .hasMessageEndingWith("not \"" + text + "\"");
  }

  @ParameterizedTest
  @CsvSource({
    "maxKeyByte, maxKeyBytes",
    "max_value_bytes, maxValueBytes",
    "idleTimeout, idleTimeoutMillis",
    "maxSokcets, maxSockets",
    "tlsCert, tlsCertificate",
    "cacheSize, cacheBytes"
  })
  void aMisspeltNameGetsTheNearest(String typed, String meant) {
    assertThatThrownBy(() -> settings.set(typed, "1"))
        .hasMessage("unknown setting \"%s\"; the nearest is %s", typed, meant);
  }

  @Test
  void aFrameFollowsTheLargestValueUnlessItIsSetTooSmall() {
    settings.set("maxValueBytes", "256MiB");
    assertThat(settings.options("backward", 1).limits().maxFrameBytes()).isGreaterThan(256 << 20);

    assertThatThrownBy(Server.builder().memoryOnly().port(0).set("maxFrameBytes", "8MiB")::start)
        .isInstanceOf(StartException.class)
        .hasMessageContainingAll("maxFrameBytes must be at least 8736KiB", "maxValueBytes");
  }
}
