package dev.optime.tools.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Codec;
import dev.optime.engine.shard.Placement;
import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ShardsTest {
  private static final int SHARDS = 4;
  private static final int ACCOUNTS = 100;

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void everyTransferKeepsToOneShardOrSpansTwo(boolean within) {
    Shards shards = new Shards(SHARDS, ACCOUNTS);
    WorkSource source =
        new WorkSource(Workload.TRANSFER, ACCOUNTS)
            .with(within ? shards.within() : shards.across());
    Set<Long> payees = new HashSet<>();

    for (int i = 0; i < 20_000; i++) {
      Work.Transfer transfer = (Work.Transfer) source.next();
      assertThat(transfer.to()).isNotEqualTo(transfer.from());
      assertThat(shardOf(transfer.from()) == shardOf(transfer.to())).isEqualTo(within);
      payees.add(transfer.to());
    }

    assertThat(payees).hasSize(ACCOUNTS);
  }

  @Test
  void tooFewAccountsAreRefused() {
    assertThatThrownBy(() -> new Shards(64, ACCOUNTS))
        .hasMessageContaining("too few for 64 shards");
  }

  private static int shardOf(long key) {
    return Placement.shardOf(Codec.LONG.encode(key), SHARDS);
  }
}
