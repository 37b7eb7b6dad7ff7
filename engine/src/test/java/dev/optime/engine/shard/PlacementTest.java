package dev.optime.engine.shard;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.wire.Protocol;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PlacementTest {
  @Test
  void keysStayWhereEarlierReleasesPutThem() {
    assertThat(
            Stream.of("", "alice", "bob", "{bob}", "x{bob}y{z}", "{}bob", "{bob")
                .map(key -> shardOf(key, 256)))
        .containsExactly(0, 4, 107, 107, 107, 194, 209);
  }

  @Test
  void consecutiveNumbersSpreadEvenly() {
    for (int shards : List.of(2, 3, 4, 7, 16)) {
      int[] counts = new int[shards];
      LongStream.range(0, 16_000)
          .forEach(key -> counts[Placement.shardOf(Protocol.encodeLong(key * 4), shards)]++);
      assertThat(Arrays.stream(counts).min().orElseThrow())
          .as("of %d", shards)
          .isGreaterThan(14_000 / shards);
    }
  }

  @Test
  void onlyARangeWithinOneTagIsOnOneShard() {
    assertThat(sole("{bob}", "{bob~")).isEqualTo(shardOf("bob", 256));
    assertThat(sole("u{bob}1", "u{bob}5")).isEqualTo(shardOf("bob", 256));
    assertThat(
            List.of(
                sole("{bob}", "{bob~0"), sole("{bob", "{bob~"), sole("{}", "{~"), sole("a", "b")))
        .containsOnly(Placement.ANY);
    assertThat(Placement.soleShardOf("{bob}".getBytes(UTF_8), null, 256)).isEqualTo(Placement.ANY);
  }

  private static int shardOf(String key, int shards) {
    return Placement.shardOf(key.getBytes(UTF_8), shards);
  }

  private static int sole(String from, String to) {
    return Placement.soleShardOf(from.getBytes(UTF_8), to.getBytes(UTF_8), 256);
  }
}
