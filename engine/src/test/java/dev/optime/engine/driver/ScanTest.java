package dev.optime.engine.driver;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.Server;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ScanTest extends DriverFixture {
  private static final Table<Long, Long> NUMBERS = Table.of("numbers", Codec.LONG, Codec.LONG);
  private static final Table<byte[], byte[]> RAW = Table.of("raw", Codec.BYTES, Codec.BYTES);
  private static final HexFormat HEX = HexFormat.of();

  private static List<Long> fill(Client client, int count) {
    List<Long> keys = LongStream.range(-count / 2, count / 2).boxed().toList();
    return client.run(
        tx -> {
          keys.forEach(key -> tx.write(NUMBERS, key, key));
          return keys;
        });
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void aScanMergesTheTransactionsOwnWrites(String scheme) throws Exception {
    Connection c = start(scheme).connection();
    List.of("b", "c", "f").forEach(key -> c.write(ACCOUNTS, key, 1L));
    c.begin();
    List.of("a", "d", "g").forEach(key -> c.write(ACCOUNTS, key, 2L));
    List.of("c", "f").forEach(key -> c.delete(ACCOUNTS, key));
    Range<String> range = Range.of("b", "e");
    assertThat(keys(c.scan(ACCOUNTS, range))).containsExactly("b", "d");
    assertThat(keys(c.scan(ACCOUNTS, range.reversed()))).containsExactly("d", "b");
    assertThat(keys(c.scan(ACCOUNTS, range.limit(2)))).containsExactly("b", "d");
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void aPrefixMayEndInTheHighestByte(String scheme) throws Exception {
    Connection c = start(scheme).connection();
    List<String> all = List.of("61ff", "61ff00", "62", "ff", "ffff");
    all.forEach(key -> c.write(RAW, HEX.parseHex(key), new byte[1]));
    Function<String, List<String>> prefixed =
        prefix ->
            keys(c.scan(RAW, Range.prefix(HEX.parseHex(prefix)))).stream()
                .map(HEX::formatHex)
                .toList();
    for (Runnable begin : List.<Runnable>of(() -> {}, c::begin)) {
      begin.run();
      assertThat(prefixed.apply("61ff")).isEqualTo(all.subList(0, 2));
      assertThat(prefixed.apply("ff")).isEqualTo(all.subList(3, 5));
      assertThat(prefixed.apply("")).isEqualTo(all);
    }
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void anEmptyValueUnderAnEmptyKeyIsPresent(String scheme) throws Exception {
    start(Server.builder().data(folder).scheme(scheme));
    Connection c = proxied().connection();
    c.begin();
    c.write(BLOBS, "", new byte[0]);
    assertThat(c.read(BLOBS, "")).isEmpty();
    c.commit();
    assertThat(c.read(BLOBS, "")).isEmpty();
    restart();
    assertThat(c.read(BLOBS, "")).isEmpty();
    assertThat(keys(c.scan(BLOBS, Range.all().reversed()))).containsExactly("");
  }

  @Test
  void pagesJoinUpInEitherDirectionAndBothApis() throws Exception {
    Client client = start();
    List<Long> all = fill(client, 20_000);
    Connection c = client.connection();
    AsyncConnection async = client.asyncConnection();
    List<Long> reversed = new ArrayList<>(all);
    Collections.reverse(reversed);
    List<Map.Entry<Range<Long>, List<Long>>> cases =
        List.of(
            Map.entry(Range.all(), all),
            Map.entry(Range.all().reversed(), reversed),
            Map.entry(Range.all().reversed().limit(9000), reversed.subList(0, 9000)),
            Map.entry(Range.of(-64L, 64L), all.subList(9936, 10_064)),
            Map.entry(Range.of(-64L, 64L).reversed(), reversed.subList(9936, 10_064)),
            Map.entry(Range.of(0L, null).limit(129), all.subList(10_000, 10_129)),
            Map.entry(Range.all().limit(0), List.of()),
            Map.entry(Range.of(5L, 1L), List.of()));
    for (var expected : cases) {
      assertThat(keys(c.scan(NUMBERS, expected.getKey()))).isEqualTo(expected.getValue());
      assertThat(client.<List<Long>>run(tx -> keys(tx.scan(NUMBERS, expected.getKey()))))
          .isEqualTo(expected.getValue());
      assertThat(keys(await(async.scan(NUMBERS, expected.getKey()))))
          .isEqualTo(expected.getValue());
    }
  }

  @Test
  void aScanOnItsOwnPagesLazilyThroughOneSnapshot() throws Exception {
    List<Long> all = fill(start(), 1000);
    Connection c = proxied().connection();
    Iterator<Map.Entry<Long, Long>> rows = c.scan(NUMBERS, Range.all()).iterator();
    assertThat(rows.hasNext()).isTrue();
    assertThat(proxy.log).containsExactly("Begin", "Scan", "Rows");
    c.delete(NUMBERS, 499L);
    c.write(NUMBERS, 9999L, 0L);
    assertThat(keys(() -> rows)).isEqualTo(all);
    eventually(() -> proxy.log.contains("Abort"));
  }

  @Test
  void closingTheConnectionReleasesAnUnfinishedScan() throws Exception {
    fill(start(), 1000);
    Connection c = proxied().connection();
    Iterator<Map.Entry<Long, Long>> rows = c.scan(NUMBERS, Range.all()).iterator();
    rows.next();
    c.close();
    eventually(() -> proxy.log.contains("Abort"));
    assertFails(ErrorCode.CANCELLED, () -> keys(() -> rows));
  }

  @Test
  void abandonedScansDoNotPileUp() throws Exception {
    Client client = start();
    fill(client, 200);
    Connection c = client.connection();
    Iterator<Map.Entry<Long, Long>> oldest = c.scan(NUMBERS, Range.all()).iterator();
    for (int i = 0; i < 1024; i++) {
      assertThat(c.scan(NUMBERS, Range.all()).iterator().next().getKey()).isEqualTo(-100);
    }
    assertFails(ErrorCode.TOO_MANY_STREAMS, () -> keys(() -> oldest));
  }

  @Test
  void aScanCannotOutliveItsTransaction() throws Exception {
    Client client = start();
    fill(client, 1000);
    Connection c = client.connection();
    c.begin();
    Iterator<Map.Entry<Long, Long>> rows = c.scan(NUMBERS, Range.all()).iterator();
    rows.next();
    c.commit();
    c.begin();
    assertFails(ErrorCode.INVALID_STATE, () -> keys(() -> rows));
    c.commit();
  }
}
