package dev.optime.tools.bench;

import dev.optime.Codec;
import dev.optime.engine.shard.Placement;
import dev.optime.tools.process.ToolException;
import java.util.stream.IntStream;

/** Where the accounts are, worked out beforehand so that it costs a turn nothing. Immutable. */
final class Shards {
  private final int[] shardOf;
  private final int[][] accountsOn;

  Shards(int shards, int accounts) {
    shardOf =
        IntStream.range(0, accounts)
            .map(number -> Placement.shardOf(Codec.LONG.encode(Accounts.key(number)), shards))
            .toArray();
    accountsOn = new int[shards][];
    for (int shard = 0; shard < shards; shard++) {
      int wanted = shard;
      accountsOn[shard] = IntStream.range(0, accounts).filter(i -> shardOf[i] == wanted).toArray();
      if (accountsOn[shard].length < 2) {
        throw new ToolException(
            accounts + " accounts are too few for " + shards + " shards: each needs two");
      }
    }
  }

  /** The payee is on the payer's shard. */
  Pairing within() {
    return (payer, accounts, random) -> {
      int[] neighbours = accountsOn[shardOf[payer]];
      int drawn = neighbours[random.nextInt(neighbours.length - 1)];
      return drawn == payer ? neighbours[neighbours.length - 1] : drawn;
    };
  }

  /** The payee is on another shard. */
  Pairing across() {
    return (payer, accounts, random) -> {
      int shards = accountsOn.length;
      int[] strangers = accountsOn[(shardOf[payer] + random.nextInt(1, shards)) % shards];
      return strangers[random.nextInt(strangers.length)];
    };
  }
}
