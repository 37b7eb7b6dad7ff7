package dev.optime.engine;

import static dev.optime.engine.Eventually.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Table;
import dev.optime.engine.log.Disk;
import dev.optime.engine.log.FaultyDisk;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The HTTP port, as a scraper and a load balancer see it. */
class MonitorTest {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private static final Table<String, Long> TABLE = Table.of("secrets", Codec.STRING, Codec.LONG);

  private int port;

  @BeforeEach
  void findAPort() throws IOException {
    try (ServerSocket free = new ServerSocket(0, 1, LOOPBACK)) {
      port = free.getLocalPort();
    }
  }

  @Test
  void metricsShowWhatHappenedAndNoNamesOrKeys() {
    try (Server server = builder().scheme("locking").set("historyBytes", "4096").start();
        Client client = Optime.connect(server.url());
        Connection holder = client.connection()) {
      for (long i = 0; i < 7; i++) {
        client.connection().write(TABLE, "password", i);
      }
      assertThatThrownBy(() -> client.connection().add(TABLE, "password", -7, 0))
          .hasMessageContaining("below 0");
      holder.begin();
      holder.readForUpdate(TABLE, "password");
      AsyncConnection waiter = client.asyncConnection();
      waiter.begin();
      CompletableFuture<Long> read = waiter.readForUpdate(TABLE, "password");

      String page =
          eventually(() -> get("/metrics"), now -> now.contains("transactions_waiting 1.0"));
      assertThat(page.lines())
          .startsWith("HTTP/1.1 200 OK")
          .contains(
              "content-type: text/plain; version=0.0.4; charset=utf-8",
              "optime_healthy 1.0",
              "optime_sockets 1.0",
              "optime_commits_total 7.0",
              "optime_aborts_total{reason=\"BELOW_FLOOR\"} 1.0",
              "optime_aborts_total{reason=\"DEADLOCK\"} 0.0",
              "optime_transactions_open 2.0",
              "optime_waits_total 0.0",
              "optime_memory_limit_bytes{of=\"history\"} 4096.0",
              "optime_memory_limit_bytes{of=\"cache\"} +Inf",
              "# TYPE optime_commit_seconds histogram",
              "optime_commit_seconds_bucket{le=\"67.108864\"} 7",
              "optime_transaction_seconds_count 7");
      assertThat(page).contains("jvm_memory_used_bytes{").doesNotContain("password", "secrets");

      holder.commit();
      assertThat(read.join()).isEqualTo(6);
      assertThat(get("/metrics").lines()).contains("optime_waits_total 1.0");
    }
  }

  @Test
  void aFailedDiskFailsTheHealthCheckAndTheCountsOutliveTheEngine(@TempDir Path folder) {
    FaultyDisk disk = new FaultyDisk(Disk.REAL);
    try (Server server = builder().data(folder).disk(disk).start();
        Client client = Optime.connect(server.url())) {
      client.connection().write(TABLE, "a", 1L);
      client.connection().write(TABLE, "b", 1L);
      assertThat(get("/health")).startsWith("HTTP/1.1 200").endsWith("\r\n\r\nserving\n");

      disk.fail(FaultyDisk.Fault.WRITE);
      AsyncConnection doomed = client.asyncConnection();
      doomed.begin();
      doomed.write(TABLE, "c", 1L);
      CompletableFuture<?> commit = doomed.commit();
      assertThat(eventually(() -> get("/health"), page -> page.startsWith("HTTP/1.1 503")))
          .contains("the disk failed", "No space left");
      assertThat(get("/metrics").lines())
          .contains("optime_commits_total 2.0", "optime_healthy 0.0");

      disk.fail(FaultyDisk.Fault.NONE);

      eventually(() -> get("/health"), page -> page.startsWith("HTTP/1.1 200"));
      commit.handle((done, failure) -> done).join();
      client.connection().write(TABLE, "d", 1L);
      assertThat(get("/metrics").lines())
          .contains(
              "optime_commits_total 3.0", "optime_commit_seconds_count 3", "optime_disk_low 0.0");

      disk.setFreeBytes(1);
      eventually(() -> get("/metrics"), page -> page.contains("optime_disk_low 1.0"));
      assertThat(get("/health")).startsWith("HTTP/1.1 200");
    }
  }

  @Test
  void slowClientsKeepNobodyOut() throws IOException {
    List<Socket> slow = new ArrayList<>();
    Server server = builder().start();
    try (server) {
      for (int i = 0; i < HttpPort.MAX_SOCKETS; i++) {
        slow.add(connect());
      }
      slow.get(1).getOutputStream().write("GET /hea".getBytes(UTF_8));
      assertThat(get("/health")).startsWith("HTTP/1.1 200");
      assertThat(slow.get(0).getInputStream().read()).as("the oldest was pushed out").isEqualTo(-1);
      assertThat(exchange(slow.get(1), "lth HTTP/1.0\r\n\r\n")).startsWith("HTTP/1.1 200");
    } finally {
      for (Socket socket : slow) {
        socket.close();
      }
    }
  }

  @Test
  void otherRequestsAreRefused() {
    Server server = builder().start();
    try (server) {
      assertThat(get("/<b>")).startsWith("HTTP/1.1 404").endsWith("/health and /metrics\n");
      assertThat(get("/%zz?%")).startsWith("HTTP/1.1 404");
      assertThat(get("/health?probe=1")).startsWith("HTTP/1.1 200");
      assertThat(send("HEAD /health HTTP/1.1\r\n\r\n")).startsWith("HTTP/1.1 200").endsWith("\r\n");
      assertThat(send("POST /health HTTP/1.1\r\nContent-Length: 2000000000\r\n\r\n"))
          .startsWith("HTTP/1.1 405");
      assertThat(send("hello\r\n")).startsWith("HTTP/1.1 400");
      assertThat(send("GET /health HTTP/1.1\r\nA: " + "a".repeat(HttpPort.MAX_HEADER_BYTES)))
          .startsWith("HTTP/1.1 400");
    }
    assertThatThrownBy(this::connect).hasMessageContaining("refused");
  }

  @Test
  void badSettingsStopTheStartAndNameTheCause(@TempDir Path folder) throws IOException {
    for (String bad : List.of("http", "-1", "0", "65536")) {
      assertThatThrownBy(() -> builder().set("httpPort", bad).start())
          .hasMessageContainingAll("httpPort", "65535");
    }
    assertThatThrownBy(() -> Server.builder().memoryOnly().port(0).set("httpHost", "::1").start())
        .hasMessage("httpHost is set, but httpPort is not");
    try (ServerSocket taken = new ServerSocket(port, 1, LOOPBACK)) {
      assertThatThrownBy(() -> builder().data(folder).start())
          .isInstanceOf(StartException.class)
          .hasMessageContainingAll("HTTP on 127.0.0.1:" + taken.getLocalPort(), "in use");
    }
    builder().data(folder).start().close();
  }

  private Server.Builder builder() {
    return Server.builder().memoryOnly().port(0).set("httpPort", String.valueOf(port));
  }

  private String get(String path) {
    return send("GET " + path + " HTTP/1.1\r\nHost: localhost\r\n\r\n");
  }

  private String send(String request) {
    try (Socket socket = connect()) {
      return exchange(socket, request);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Socket connect() throws IOException {
    Socket socket = new Socket(LOOPBACK, port);
    socket.setSoTimeout(30_000);
    return socket;
  }

  private static String exchange(Socket socket, String request) throws IOException {
    socket.getOutputStream().write(request.getBytes(UTF_8));
    return new String(socket.getInputStream().readAllBytes(), UTF_8);
  }
}
