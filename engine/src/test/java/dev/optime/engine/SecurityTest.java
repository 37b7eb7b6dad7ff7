package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.ErrorCode;
import dev.optime.engine.access.Origin;
import dev.optime.engine.entry.Courier;
import dev.optime.engine.entry.Lane;
import dev.optime.engine.scheme.Schemes;
import dev.optime.engine.session.Engine;
import dev.optime.engine.session.Handshake;
import dev.optime.engine.session.Peer;
import dev.optime.engine.session.Session;
import dev.optime.engine.settings.Settings;
import dev.optime.engine.store.Storage;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The decisions about other hosts, on an engine without sockets: nothing is bound or reached. */
class SecurityTest implements Peer {
  private static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
  private static final Origin EXPOSED = new Origin("another host", false);

  @TempDir Path folder;
  private final Settings settings = new Settings();
  private final Queue<Runnable> tasks = new ArrayDeque<>();
  private final List<Reply> replies = new ArrayList<>();
  private final Engine engine = engine();

  @ParameterizedTest
  @CsvSource({
    "127.0.0.1, '', ",
    "::1, '', ",
    "0.0.0.0, '', without TLS",
    "::, file, without TLS",
    "192.0.2.1, user, without TLS",
    "0.0.0.0, tls, without logins",
    "0.0.0.0, tls file, ",
    "0.0.0.0, tls user, ",
    "0.0.0.0, allowed, ",
    "0.0.0.0, tls allowed, "
  })
  void beyondLoopbackItTakesTlsAndLogins(String host, String has, String refusal)
      throws IOException {
    settings.set("passwordIterations", "10");
    settings.set("allowInsecureNetwork", String.valueOf(has.contains("allowed")));
    if (has.contains("tls")) {
      settings.set("tlsCertificate", Certificates.SERVER.certificate().toString());
      settings.set("tlsKey", Certificates.SERVER.key().toString());
    }
    if (has.contains("file")) {
      passwordFile("password");
    }
    if (has.contains("user")) {
      engine.users().create("root", engine.doorman().hash("password"));
    }
    InetSocketAddress address = new InetSocketAddress(host, 0);

    if (refusal == null) {
      Security.open(settings, address).adopt(engine);
      assertThat(engine.users().find("admin") != null).isEqualTo(has.contains("file"));
    } else {
      assertThatThrownBy(() -> Security.open(settings, address).adopt(engine))
          .hasMessageContainingAll(refusal, "allowInsecureNetwork");
    }
  }

  @Test
  void aBadPasswordFileIsNamedAndNotQuoted() throws IOException {
    settings.set("resetAdmin", "true");
    assertUnfit("resetAdmin needs adminPasswordFile");
    settings.set("adminPasswordFile", folder.resolve("absent").toString());
    assertUnfit("absent is not a file");
    for (String content : List.of("", "\n", "hunter2\nhunter2\n", "hunter2".repeat(1000))) {
      passwordFile(content);
      assertUnfit("must be one line");
    }
    Files.write(folder.resolve("password"), new byte[] {-1});
    assertUnfit("UTF-8");
  }

  @Test
  void noLoginIsTakenInTheClear() {
    assertThatThrownBy(() -> greet(Logins.hello("root", "password", "main")))
        .isInstanceOfSatisfying(
            WireException.class, refusal -> assertThat(refusal.code()).isEqualTo(ErrorCode.TLS));
  }

  @ParameterizedTest
  @CsvSource({"create, password", "password, password", "create, ''"})
  void noNewPasswordIsTakenInTheClear(String verb, String password) {
    Session session = greet(new Request.Hello(1, 1, 0, "main", 0));

    session.receive(1, new AdminRequest.Command(List.of("user", verb, "root", password)), 0);
    runTasks();

    assertThat(replies).map(Logins::code).containsExactly(null, ErrorCode.TLS);
    assertThat(engine.users().isEmpty()).isTrue();
  }

  @Override
  public void send(int stream, Reply reply) {
    replies.add(reply);
  }

  @Override
  public boolean writable() {
    return true;
  }

  @Override
  public void resumeInput() {}

  @Override
  public void close() {}

  private Session greet(Request.Hello hello) {
    List<Session> opened = new ArrayList<>();
    new Handshake(engine, engine.workers().get(0), hello, EXPOSED, this).start(opened::add);
    runTasks();
    return opened.get(0);
  }

  private void runTasks() {
    while (!tasks.isEmpty()) {
      tasks.remove().run();
    }
  }

  private void passwordFile(String content) throws IOException {
    Path file = Files.writeString(folder.resolve("password"), content);
    settings.set("adminPasswordFile", file.toString());
  }

  private void assertUnfit(String problem) {
    assertThatThrownBy(() -> Security.open(settings, LOOPBACK))
        .hasMessageContaining(problem)
        .hasMessageNotContaining("hunter2");
  }

  private Engine engine() {
    Storage storage = Storage.memoryOnly();
    Lane lane = tasks::add;
    return new Engine(
        new Engine.Parts(
            storage.log(),
            storage.store(),
            false,
            List.of(lane),
            Courier.DIRECT,
            tasks::add,
            new Random(1),
            Schemes::create,
            () -> 0,
            tasks::add),
        settings.options(Schemes.DEFAULT, 1));
  }
}
