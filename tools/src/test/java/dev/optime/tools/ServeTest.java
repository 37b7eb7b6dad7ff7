package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Table;
import dev.optime.tools.Invocation.Outcome;
import dev.optime.tools.process.Closing;
import dev.optime.tools.process.ToolException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServeTest {
  private static final Table<String, Long> TABLE = Table.of("table", Codec.STRING, Codec.LONG);

  @TempDir Path data;
  @TempDir Path temporary;

  @Test
  void printsOneLineAndStopsCleanlyOnSigterm() throws Exception {
    try (Invocation serve = new Invocation(serve("--data", data.toString(), "--port", "0"))) {
      String ready = serve.awaitOut("");
      assertThat(ready).matches("Optime is ready at optime://127\\.0\\.0\\.1:\\d+/main");
      write(url(ready), 7);

      serve.handle().destroy();

      assertThat(serve.outcome()).isEqualTo(new Outcome(0, "", ""));
      assertThat(temporary).isEmptyDirectory();
    }
    try (ServerProcess server = ServerProcess.on(data).start()) {
      assertThat(read(server.url())).isEqualTo(7);
    }
  }

  @Test
  void comesBackOnTheSamePortAfterSigkill() {
    ServerProcess.Builder builder = ServerProcess.on(data);
    try (ServerProcess first = builder.start()) {
      write(first.url(), 8);
      first.kill();
      assertThat(first.handle().isAlive()).isFalse();

      try (ServerProcess second = builder.port(first.port()).start()) {
        assertThat(second.url()).isEqualTo(first.url());
        assertThat(read(second.url())).isEqualTo(8);
      }
    }
  }

  @Test
  void servesNothingWhileItsFolderIsGoneAndResumesWhenItIsBack() throws Exception {
    Table<Long, byte[]> blobs = Table.of("blobs", Codec.LONG, Codec.BYTES);
    Path folder = data.resolve("folder");
    try (Invocation serve = new Invocation(serve("--data", folder.toString(), "--port", "0"))) {
      String url = url(serve.awaitOut(""));
      write(url, 9);
      try (Closing closing = new Closing(Optime.connect(url + "?timeoutMillis=3000"))) {
        // The log fails when it next needs a file. The timeout outlasts two attempts to recover.
        Files.move(folder, data.resolve("gone"));
        assertThatThrownBy(
                () -> {
                  for (int i = 0; i < 200; i++) {
                    closing.client().runAsync(tx -> tx.write(blobs, 0L, new byte[1 << 20])).join();
                  }
                })
            .hasCauseInstanceOf(OptimeException.class);
      }
      assertThatThrownBy(() -> read(url)).hasMessageContaining("has disappeared");
      assertThat(folder).doesNotExist();

      Files.move(data.resolve("gone"), folder);
      serve.awaitErr("The disk works again");
      assertThat(read(url)).isEqualTo(9);
    }
  }

  @Test
  void saysThatItsPortIsTaken() throws Exception {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String port = Integer.toString(taken.getLocalPort());

      assertRefused(Invocation.run(serve("--memory", "--port", port)), port, "in use");
    }
  }

  @Test
  void saysThatItsFolderIsTakenAndLeavesTheOwnerAlone() throws Exception {
    try (ServerProcess owner = ServerProcess.on(data).start()) {
      Outcome outcome = Invocation.run(serve("--data", data.toString(), "--port", "0"));

      assertRefused(outcome, data.toString(), "in use");
      write(owner.url(), 9);
      assertThat(read(owner.url())).isEqualTo(9);
    }
  }

  @Test
  void saysThatItsFolderIsAFile() throws Exception {
    Path file = Files.writeString(data.resolve("notes"), "mine");

    assertRefused(Invocation.run(serve("--data", file.toString(), "--port", "0")), file.toString());
    assertThat(file).hasContent("mine");
  }

  @Test
  void aServerProcessThatCannotStartSaysWhy() {
    assertThatThrownBy(() -> ServerProcess.on(data).set("colour", "blue").start())
        .isInstanceOf(ToolException.class)
        .hasMessageContainingAll("did not start", "colour");
  }

  @Test
  void aServerProcessThatDiedByItselfIsReportedOnClosing() {
    ServerProcess server = ServerProcess.on(data).start();
    server.handle().destroyForcibly();
    server.handle().onExit().join();

    assertThatThrownBy(server::close).hasMessageContaining("exit code 137");
  }

  @Test
  void aServerProcessDoesNotOutliveAKilledParent() throws Exception {
    ProcessBuilder builder = Invocation.optime(temporary, data.toString());
    Collections.replaceAll(builder.command(), Main.class.getName(), Parent.class.getName());
    try (Invocation parent = new Invocation(builder)) {
      parent.awaitOut("optime://");
      List<ProcessHandle> children = parent.handle().children().toList();
      assertThat(children).hasSize(1);
      try {
        parent.handle().destroyForcibly();

        assertThat(children.get(0).onExit()).succeedsWithin(Duration.ofMinutes(1));
      } finally {
        children.get(0).destroyForcibly();
      }
    }
  }

  static final class Parent {
    private Parent() {}

    public static void main(String[] arguments) throws Exception {
      try (ServerProcess server = ServerProcess.on(Path.of(arguments[0])).start()) {
        System.out.println(server.url());
        System.in.read();
      }
    }
  }

  private ProcessBuilder serve(String... arguments) {
    ProcessBuilder builder = Invocation.optime(temporary, "serve");
    builder.command().addAll(List.of(arguments));
    return builder;
  }

  private static String url(String readyLine) {
    return readyLine.substring(ServeCommand.READY.length());
  }

  private static void assertRefused(Outcome outcome, String... words) {
    assertThat(outcome.exitCode()).isEqualTo(1);
    assertThat(outcome.out()).isEmpty();
    assertThat(outcome.err()).startsWith("optime: ").contains(words).hasLineCount(1);
  }

  private static void write(String url, long value) {
    try (Client client = Optime.connect(url);
        Connection connection = client.connection()) {
      connection.write(TABLE, "key", value);
    }
  }

  private static Long read(String url) {
    try (Client client = Optime.connect(url)) {
      return client.run(transaction -> transaction.read(TABLE, "key"));
    }
  }
}
