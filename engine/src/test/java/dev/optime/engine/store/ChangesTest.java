package dev.optime.engine.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

class ChangesTest {
  @Test
  void theBatchIsWhatRocksDbBuildsFromTheLastChangeOfEachKeyInOrder()
      throws IOException, RocksDBException {
    RocksLibrary.load();
    Random random = new Random(1);
    Changes changes = new Changes();
    for (int count : new int[] {0, 1, 50_000, 10, 3000}) {
      TreeSet<Integer> cleared = new TreeSet<>();
      Map<byte[], Optional<byte[]>> model = new TreeMap<>(Arrays::compareUnsigned);
      for (int i = 0; i < count; i++) {
        int table = 200 * random.nextInt(3);
        if (random.nextInt(2000) == 0) {
          changes.clear(table);
          cleared.add(table);
          model.keySet().removeIf(key -> ByteBuffer.wrap(key).getInt() == table);
          continue;
        }
        byte[] bytes = new byte[20_000];
        bytes[0] = (byte) random.nextInt();
        bytes[1] = (byte) random.nextInt();
        bytes[2] = (byte) i;
        int keyLength = random.nextInt(100) == 0 ? 200 : random.nextInt(3);
        int length = random.nextInt(random.nextInt(100) == 0 ? 19_000 : 10) - 1;
        changes.put(table, bytes, 0, keyLength, 2, length);
        model.put(
            ByteBuffer.allocate(4 + keyLength).putInt(table).put(bytes, 0, keyLength).array(),
            length < 0 ? Optional.empty() : Optional.of(Arrays.copyOfRange(bytes, 2, 2 + length)));
      }

      try (WriteBatch batch = new WriteBatch()) {
        for (int table : cleared) {
          batch.deleteRange(prefix(table), prefix(table + 1));
        }
        for (Map.Entry<byte[], Optional<byte[]>> row : model.entrySet()) {
          if (row.getValue().isPresent()) {
            batch.put(row.getKey(), row.getValue().get());
          } else {
            batch.delete(row.getKey());
          }
        }
        assertThat(Arrays.mismatch(BatchEncoder.encode(changes), batch.data())).isEqualTo(-1);
      }
      changes.reset(1 << 20);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"80", "02", "020561", "020161", "0201610362", "ffffffff7f", "8080808080"})
  void aMalformedRecordIsAnError(String hex) {
    byte[] record = HexFormat.of().parseHex(hex);
    Applier applier = new Applier(new SimulatedStore(false));
    assertThatThrownBy(() -> applier.accept(Arrays.copyOf(record, 99), 0, record.length))
        .hasMessage("record 1 of the log is malformed");
  }

  private static byte[] prefix(int table) {
    return ByteBuffer.allocate(4).putInt(table).array();
  }
}
