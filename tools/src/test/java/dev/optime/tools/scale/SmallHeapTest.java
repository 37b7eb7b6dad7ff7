package dev.optime.tools.scale;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Table;
import dev.optime.tools.ServerProcess;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The default limits must refuse whatever transaction would exhaust a small heap. */
class SmallHeapTest {
  private static final Table<Long, byte[]> TABLE = Table.of("values", Codec.LONG, Codec.BYTES);
  private static final int MEBIBYTE = 1 << 20;

  @TempDir Path folder;
  private long nextKey;

  @Test
  void theLargestTransactionsThatAreAcceptedCommitAndAreRecovered() {
    ServerProcess.Builder builder =
        ServerProcess.on(folder).jvmOption("-Xmx256m").jvmOption("-XX:+ExitOnOutOfMemoryError");
    try (ServerProcess server = builder.start();
        Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      int tiny = mostAccepted(connection, 0, 5000);
      int large = mostAccepted(connection, MEBIBYTE, 1);
      assertThat(large).isGreaterThan(12);
      // The large ones fill the cache, so that the last two meet a heap that is in use.
      for (int round = 0; round < 10; round++) {
        commit(connection, large, MEBIBYTE);
      }
      commit(connection, tiny, 0);
      commit(connection, large, MEBIBYTE);
      server.kill();
    }
    try (ServerProcess server = builder.start();
        Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      assertThat(connection.read(TABLE, nextKey - 1)).hasSize(MEBIBYTE);
      // Reads of more than the heap are refused before they are held.
      long first = nextKey;
      for (int round = 0; round < 27; round++) {
        commit(connection, 12, MEBIBYTE);
      }
      List<Long> keys = LongStream.range(first, nextKey).boxed().toList();
      connection.beginReadOnly();
      assertThatThrownBy(() -> connection.readAll(TABLE, keys))
          .hasMessageContaining("one read returns more");
      connection.abort();
      assertThatThrownBy(() -> openManySmall(client)).hasMessageContaining("workspaceBytes");
    }
  }

  private void openManySmall(Client client) {
    for (int i = 0; i < 100_000; i++) {
      Connection left = client.connection();
      left.begin();
      write(left, 1, 3500);
      left.flush();
    }
  }

  private int mostAccepted(Connection connection, int valueBytes, int step) {
    connection.begin();
    for (int accepted = 0; ; accepted += step) {
      try {
        write(connection, step, valueBytes);
        connection.flush();
      } catch (OptimeException e) {
        assertThat(e.code()).as(e.getMessage()).isEqualTo(ErrorCode.TRANSACTION_TOO_LARGE);
        connection.abort();
        return accepted;
      }
    }
  }

  private void commit(Connection connection, int keys, int valueBytes) {
    connection.begin();
    write(connection, keys, valueBytes);
    connection.commit();
  }

  private void write(Connection connection, int keys, int valueBytes) {
    byte[] value = new byte[valueBytes];
    for (int i = 0; i < keys; i++) {
      connection.write(TABLE, nextKey++, value);
    }
  }
}
