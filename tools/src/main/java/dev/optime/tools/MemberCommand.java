package dev.optime.tools;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.tools.process.ToolException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code optime member}. */
@Command(
    name = "member",
    description = "Lists and changes the members of a cluster, while it serves.",
    footer = "  optime member list optime://localhost:7432")
final class MemberCommand {
  private static final int ID = 0;
  private static final int ROLE = 3;
  private static final long POLL_MILLIS = 200;

  /** A newcomer may have much data to fetch. The cluster goes on when the command gives up. */
  private static final long PATIENCE_MINUTES = 10;

  private static final long HANDOVER_SECONDS = 15;

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Command(
      description = "Prints each member's id, address, shard, role and lag.",
      footer = "  optime member list optime://localhost:7432")
  void list(@Mixin ServerUrl url) {
    for (List<String> row : rows(url)) {
      spec.commandLine().getOut().println(ServerUrl.row(row.toArray(String[]::new)));
    }
  }

  @Command(
      description =
          "Adds a server that is running on an empty folder, and waits until it has caught up.",
      footer = "  optime member add optime://localhost:7432 d=127.0.0.1:7438:7439")
  void add(
      @Mixin ServerUrl url,
      @Parameters(
              index = "1",
              paramLabel = "ID=HOST:PORT:PEERPORT",
              description = "As in its own --members.")
          String member) {
    url.command(List.of("member", "add", member));
    awaitSettled(url);
  }

  @Command(
      description = "Removes a member, and waits until the others do without it. Then stop it.",
      footer = "  optime member remove optime://localhost:7432 d")
  void remove(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "ID", description = "The member.") String id) {
    url.command(List.of("member", "remove", id));
    awaitSettled(url);
  }

  @Command(
      description = "Makes a member the leader. Open transactions are lost, and run retries them.",
      footer = "  optime member lead optime://localhost:7432 b")
  void lead(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "ID", description = "The member.") String id) {
    url.command(List.of("member", "lead", id));
    await(
        url,
        Duration.ofSeconds(HANDOVER_SECONDS),
        rows ->
            rows.stream().anyMatch(row -> row.get(ID).equals(id) && row.get(ROLE).equals("leader")),
        "the member did not become the leader");
  }

  private static void awaitSettled(ServerUrl url) {
    await(
        url,
        Duration.ofMinutes(PATIENCE_MINUTES),
        rows -> rows.stream().noneMatch(row -> row.get(ROLE).matches("joining|leaving")),
        "the change is still under way; follow it with 'optime member list'");
  }

  private static void await(
      ServerUrl url, Duration patience, Predicate<List<List<String>>> done, String otherwise) {
    long deadline = System.nanoTime() + patience.toNanos();
    while (System.nanoTime() - deadline < 0 && !Signals.interrupted()) {
      try {
        if (done.test(rows(url))) {
          return;
        }
      } catch (OptimeException e) {
        if (e.code() != ErrorCode.CONNECTION_LOST) { // Which a handover causes.
          throw e;
        }
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(POLL_MILLIS));
    }
    throw new ToolException(otherwise);
  }

  private static List<List<String>> rows(ServerUrl url) {
    return url.command(List.of("member", "list")).sections().get(0).rows();
  }
}
