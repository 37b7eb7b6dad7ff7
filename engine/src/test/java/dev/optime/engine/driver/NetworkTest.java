package dev.optime.engine.driver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Range;
import dev.optime.wire.Message;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class NetworkTest extends DriverFixture {
  @Test
  void connectSaysWhyItFailed() throws Exception {
    start();
    assertThat(assertFails(ErrorCode.NO_SUCH_DATABASE, () -> connect(proxy.url() + "/missing")))
        .hasMessageContaining("missing");
    proxy.rule =
        (pipe, stream, hello) -> {
          pipe.client
              .getOutputStream()
              .write("HTTP/1.1 400 Bad Request\r\n".repeat(9).getBytes(UTF_8));
          return false;
        };
    assertThat(assertFails(ErrorCode.PROTOCOL, this::proxied))
        .hasMessageContaining("does not speak");
    proxy.rule = (pipe, stream, hello) -> false;
    assertThat(assertFails(ErrorCode.CONNECTION_LOST, () -> proxied(200)))
        .hasMessageContaining("200 ms");
  }

  @Test
  void aHostThatDoesNotListenIsNamedOrSkipped() throws Exception {
    start();
    try (Socket deaf = new Socket()) {
      deaf.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      String host = "127.0.0.1:" + deaf.getLocalPort();
      assertThat(assertFails(ErrorCode.CONNECTION_LOST, () -> connect("optime://" + host)))
          .hasMessageContaining(host);
      assertThat(balance(connect("optime://" + host + ",127.0.0.1:" + server.port()), "a"))
          .isNull();
    }
  }

  @Test
  void anIpv6AddressInBracketsIsDialed() throws Exception {
    start();
    // The mapped form reaches the IPv4 loopback, so this runs on machines without IPv6 too.
    assertThat(balance(connect("optime://[::ffff:127.0.0.1]:" + server.port()), "a")).isNull();
  }

  @Test
  void aCutTransactionFailsAndItsLaterWritesNeverRunAlone() throws Exception {
    Client direct = start();
    Client client = proxied();
    Connection c = client.connection();
    c.begin();
    c.write(ACCOUNTS, "a", 1L);
    c.flush();
    proxy.cut();
    assertThat(balance(client, "other")).as("a call that reconnects").isNull();
    assertFails(ErrorCode.CONNECTION_LOST, () -> c.write(ACCOUNTS, "b", 1L));
    assertFails(ErrorCode.CONNECTION_LOST, c::commit);
    c.abort();
    c.write(ACCOUNTS, "c", 1L);
    assertThat(keys(direct.connection().scan(ACCOUNTS, Range.all()))).containsExactly("c");
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void theTransactionOfAClosedSocketIsAborted(String scheme) throws Exception {
    Client direct = start(scheme);
    Connection c = proxied().connection();
    c.begin();
    c.write(ACCOUNTS, "a", 100L);
    c.flush();
    proxy.cut();
    assertThat(direct.<Long>run(tx -> increment(tx, "a"))).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLateReplyNeverAnswersTheNextRead(boolean async) throws Exception {
    Connection setup = start().connection();
    setup.write(ACCOUNTS, "a", 1L);
    setup.write(ACCOUNTS, "b", 2L);
    List<Map.Entry<Integer, Message>> held = new ArrayList<>();
    proxy.rule =
        (pipe, stream, message) -> {
          if (stream == 0 || message instanceof Request) {
            return true;
          }
          held.add(Map.entry(stream, message));
          if (held.size() > 1 && message instanceof Reply.Values) {
            proxy.rule = Proxy.PASS;
            for (var late : held) {
              pipe.forward(late.getKey(), late.getValue());
            }
          }
          return false;
        };
    Client client = proxied(1500);
    if (async) {
      AsyncConnection c = client.asyncConnection();
      assertFutureFails(ErrorCode.TIMEOUT, c.read(ACCOUNTS, "a"));
      assertThat(await(c.read(ACCOUNTS, "b"))).isEqualTo(2);
    } else {
      Connection c = client.connection();
      assertFails(ErrorCode.TIMEOUT, () -> c.read(ACCOUNTS, "a"));
      assertThat(c.read(ACCOUNTS, "b")).isEqualTo(2);
    }
    assertThat(proxy.log).contains("Cancel");
    assertThat(proxy.pipes).hasSize(1);
  }

  @Test
  void everyCallEndsWhenTheNetworkGoesSilentAndWorksWhenItIsBack() throws Exception {
    start();
    Client client = proxied(1500);
    List<Connection> open = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      open.add(client.connection());
      open.get(i).begin();
      increment(open.get(i), "k" + i);
    }
    proxy.rule = (pipe, stream, message) -> false;
    Future<?> abort = threads.submit(open.get(0)::abort);
    Future<?> commit = threads.submit(open.get(1)::commit);
    List<Future<?>> others =
        List.of(
            threads.submit(open.get(2)::flush),
            threads.submit(() -> keys(open.get(3).scan(ACCOUNTS, Range.all()))),
            threads.submit(() -> balance(client, "a")),
            client.asyncConnection().read(ACCOUNTS, "a"),
            runIncrement(client, false),
            runIncrement(client, true));
    await(abort);
    assertFutureFails(ErrorCode.OUTCOME_UNKNOWN, commit);
    for (Future<?> call : others) {
      // The heartbeat usually notices first, but the deadline is what is promised.
      assertThatThrownBy(() -> await(call))
          .cause()
          .extracting("code")
          .isIn(ErrorCode.CONNECTION_LOST, ErrorCode.TIMEOUT);
    }
    proxy.rule = Proxy.PASS;
    eventually(() -> catchThrowable(() -> balance(client, "a")) == null);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void runRidesOutARestart(boolean async) throws Exception {
    startDurable();
    Client client = proxied();
    assertThat(await(runIncrement(client, async))).isEqualTo(1);
    server.close();
    Future<Long> waiting = runIncrement(client, async);
    eventually(() -> proxy.pipes.size() > 2);
    restart();
    assertThat(await(waiting)).isEqualTo(2);
  }

  @Test
  void anInterruptFailsOneCallAndNeverTheSocket() throws Exception {
    start();
    Client client = proxied();
    Connection bystander = client.connection();
    bystander.begin();
    increment(bystander, "b");

    Thread.currentThread().interrupt();
    assertFails(ErrorCode.CANCELLED, () -> client.connection().write(ACCOUNTS, "a", 1L));
    assertThat(Thread.interrupted()).isTrue();

    Thread caller = Thread.currentThread();
    CountDownLatch failed = new CountDownLatch(1);
    proxy.once(
        Reply.Values.class,
        (pipe, stream, values) -> {
          caller.interrupt();
          return failed.await(PATIENCE_SECONDS, SECONDS);
        });
    assertFails(ErrorCode.CANCELLED, () -> balance(client, "a"));
    assertThat(Thread.interrupted()).isTrue();
    failed.countDown();

    bystander.commit();
    assertThat(balance(client, "a")).isNull();
    assertThat(proxy.pipes).hasSize(1);
  }

  @Test
  void aReplyOfTheWrongKindDropsTheSocket() throws Exception {
    start();
    Client client = proxied();
    proxy.once(
        Reply.Values.class,
        (pipe, stream, values) -> {
          pipe.forward(stream, new Reply.Ok());
          return false;
        });
    assertFails(ErrorCode.PROTOCOL, () -> balance(client, "a"));
    assertThat(balance(client, "a")).isNull();
    assertThat(proxy.pipes).hasSize(2);
  }

  @Test
  void closingTheClientEndsItsCallsAndItsThreads() throws Exception {
    start();
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    Client client = proxied();
    List<Thread> started =
        Thread.getAllStackTraces().keySet().stream()
            .filter(thread -> !before.contains(thread) && thread.getName().equals("optime-io"))
            .toList();
    proxy.rule = (pipe, stream, message) -> message instanceof Request;
    List<Future<Long>> calls = List.of(runIncrement(client, false), runIncrement(client, true));
    eventually(() -> proxy.log.size() == 4);
    client.close();
    for (Future<Long> call : calls) {
      assertFutureFails(ErrorCode.INVALID_STATE, call);
    }
    assertFutureFails(ErrorCode.INVALID_STATE, runIncrement(client, true));
    assertFails(ErrorCode.INVALID_STATE, client::connection);
    assertThat(started).hasSize(1).noneMatch(Thread::isAlive);
  }
}
