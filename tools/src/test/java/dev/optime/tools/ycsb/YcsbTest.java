package dev.optime.tools.ycsb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.engine.Server;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.Vector;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import site.ycsb.ByteIterator;
import site.ycsb.DBException;
import site.ycsb.Status;
import site.ycsb.StringByteIterator;
import site.ycsb.workloads.CoreWorkload;

@SuppressWarnings("JdkObsolete") // The Vector is YCSB's.
class YcsbTest {
  private static Server server;
  private static OptimeBinding binding;

  @BeforeAll
  static void start() {
    server = Server.builder().memoryOnly().port(0).start();
    binding = connect();
  }

  @AfterAll
  static void stop() {
    binding.cleanup();
    server.close();
  }

  @Test
  void recordsAreWrittenReadScannedAndDeleted() {
    for (String key : List.of("a", "b", "c", "d")) {
      assertThat(binding.insert("t", key, fields(Map.of("x", key, "y", "old"))))
          .isEqualTo(Status.OK);
    }
    assertThat(binding.update("t", "b", fields(Map.of("y", "new")))).isEqualTo(Status.OK);
    assertThat(binding.delete("t", "c")).isEqualTo(Status.OK);

    assertThat(read("t", "b")).isEqualTo(Map.of("x", "b", "y", "new"));
    assertThat(binding.read("t", "c", null, new HashMap<>())).isEqualTo(Status.NOT_FOUND);
    assertThat(binding.update("t", "c", fields(Map.of()))).isEqualTo(Status.NOT_FOUND);
    Vector<HashMap<String, ByteIterator>> rows = new Vector<>();
    assertThat(binding.scan("t", "a", 2, Set.of("x"), rows)).isEqualTo(Status.OK);
    assertThat(rows.stream().map(StringByteIterator::getStringMap))
        .containsExactly(Map.of("x", "a"), Map.of("x", "b"));
  }

  @Test
  void updatesOfOneRecordsFieldsAreNotLost() {
    binding.insert("shared", "key", fields(Map.of()));

    IntStream.range(0, 200)
        .parallel()
        .forEach(
            field -> {
              OptimeBinding own = connect();
              own.update("shared", "key", fields(Map.of("field" + field, "value")));
              own.cleanup();
            });

    assertThat(read("shared", "key").values()).hasSize(200).containsOnly("value");
  }

  @Test
  void aWrongValueFailsTheIntegrityCheck() {
    // The record that YCSB will look for, with a value that it did not write.
    binding.insert("planted", "user0", fields(Map.of("field0", "wrong")));
    Map<String, String> properties = reading("planted", server.url());

    assertThat(ClientProcess.run("-t", properties).faults(5))
        .containsExactly("5 of VERIFY returned UNEXPECTED_STATE");
  }

  @Test
  void aClientThatCannotConnectIsNoSuccess() {
    Map<String, String> properties = reading("t", server.url().replace("/main", "/absent"));

    assertThatThrownBy(() -> ClientProcess.run("-t", properties))
        .hasMessageContaining("there is no database named absent");
  }

  @Test
  void missingOperationsAreAFault() {
    Measurements measurements =
        Measurements.parse(List.of("[READ], Operations, 4", "[READ], Return=OK, 4"));

    assertThat(measurements.faults(4)).isEmpty();
    assertThat(measurements.faults(5)).containsExactly("4 of 5 operations succeeded");
  }

  private static Map<String, String> reading(String table, String url) {
    Map<String, String> properties = CoreMix.C.properties();
    properties.put("db", OptimeBinding.class.getName());
    properties.put("workload", CoreWorkload.class.getName());
    properties.put(OptimeBinding.URL_PROPERTY, url);
    properties.putAll(Map.of("table", table, "recordcount", "1", "operationcount", "5"));
    properties.putAll(Map.of("insertorder", "ordered", "dataintegrity", "true"));
    return properties;
  }

  private static OptimeBinding connect() {
    Properties properties = new Properties();
    properties.setProperty(OptimeBinding.URL_PROPERTY, server.url());
    OptimeBinding connected = new OptimeBinding();
    connected.setProperties(properties);
    try {
      connected.init();
    } catch (DBException e) {
      throw new AssertionError(e);
    }
    return connected;
  }

  private static Map<String, String> read(String table, String key) {
    Map<String, ByteIterator> result = new HashMap<>();
    assertThat(binding.read(table, key, null, result)).isEqualTo(Status.OK);
    return StringByteIterator.getStringMap(result);
  }

  private static Map<String, ByteIterator> fields(Map<String, String> values) {
    return StringByteIterator.getByteIteratorMap(values);
  }
}
