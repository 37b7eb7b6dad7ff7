package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.ErrorCode;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A server with cheap hashes, and the raw sockets that a test has opened to it. */
final class Logins implements AutoCloseable {
  /** A stream for commands, which leaves the lower ones to transactions. */
  private static final int COMMAND_STREAM = 99;

  final Server server;
  private final List<RawClient> clients = new ArrayList<>();

  Logins(Server.Builder builder) {
    server = builder.port(0).set("passwordIterations", "10").set("eventLoops", "2").start();
  }

  static String password(String user) {
    return "secret of " + user;
  }

  static Request.Hello hello(String user, String password, String database) {
    return new Request.Hello(1, 1, Protocol.LOGIN, database, 0, user, password);
  }

  static Reply user(RawClient client, String... words) throws IOException {
    List<String> all = new ArrayList<>(List.of("user"));
    all.addAll(List.of(words));
    return client.ask(COMMAND_STREAM, new AdminRequest.Command(all));
  }

  static List<List<String>> rows(Reply reply) {
    assertThat(reply).isInstanceOf(Reply.Report.class);
    return ((Reply.Report) reply).sections().get(0).rows();
  }

  /** Returns the code of an error, or null for any other reply. */
  static ErrorCode code(Reply reply) {
    assertThat(reply).as("the socket is open").isNotNull();
    return reply instanceof Reply.Failure failure ? failure.code() : null;
  }

  /** Creates the first user, "root", and logs it in. */
  RawClient root() throws IOException {
    rows(user(anonymous(), "create", "root", password("root")));
    return logIn("root", "main");
  }

  RawClient connect() throws IOException {
    RawClient client = new RawClient(server);
    clients.add(client);
    return client;
  }

  RawClient anonymous() throws IOException {
    return welcomed(new Request.Hello(1, 1, 0, "main", 0));
  }

  RawClient logIn(String user, String database) throws IOException {
    return welcomed(hello(user, password(user), database));
  }

  Reply greet(String user, String password, String database) throws IOException {
    return connect().ask(0, hello(user, password, database));
  }

  @Override
  public void close() throws IOException {
    for (RawClient client : clients) {
      client.close();
    }
    server.close();
  }

  /** Binds handle 0 to a table of longs. */
  private RawClient welcomed(Request.Hello hello) throws IOException {
    RawClient client = connect();
    Reply reply = client.ask(0, hello);
    assertThat(reply).isInstanceOf(Reply.Welcome.class);
    client.welcome = (Reply.Welcome) reply;
    client.send(0, new Request.Bind(0, "t", "bytes", "long"));
    return client;
  }
}
