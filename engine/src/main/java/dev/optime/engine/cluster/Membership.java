package dev.optime.engine.cluster;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.engine.cluster.Report.Part;
import dev.optime.wire.Reply;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The operator's commands about members. They run on the leader of the first shard. Thread-safe.
 */
public final class Membership {
  private static final List<String> COLUMNS = List.of("member", "address", "shard", "role", "lag");
  private static final Reply DONE = new Reply.Report(List.of());

  /** Long enough for the answer to leave before the handover closes its socket. */
  private static final Executor SOON =
      CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS);

  private final Node node;

  /** Makes the commands of one member. */
  public Membership(Node node) {
    this.node = node;
  }

  /**
   * Runs the words after {@code member}, without blocking. {@code then} is called on any thread.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // The handler answers every outcome.
  public void run(List<String> words, Consumer<Reply> then) {
    CompletableFuture.completedFuture(words)
        .thenCompose(this::start)
        .whenComplete((reply, failure) -> then.accept(failure == null ? reply : refusal(failure)));
  }

  /** Returns a row for each member's part in each shard. The lag is in entries of the Raft log. */
  public Reply.Section section() {
    Survey survey = node.survey();
    List<List<String>> rows = new ArrayList<>();
    for (int shard = 0; shard < survey.shards(); shard++) {
      Part leader = survey.leadingPart(shard);
      Set<String> members = new LinkedHashSet<>(survey.keepers(shard));
      members.addAll(leader == null ? List.of() : leader.keepers());
      for (String id : members) {
        Member member = survey.roster().find(id);
        Part part = survey.part(id, shard);
        rows.add(
            List.of(
                id,
                member == null ? "" : member.address(),
                String.valueOf(shard),
                role(survey, shard, id),
                leader == null || part == null
                    ? ""
                    : String.valueOf(Math.max(0, leader.nextIndex() - part.nextIndex()))));
      }
    }
    return new Reply.Section("members", COLUMNS, rows);
  }

  private static String role(Survey survey, int shard, String id) {
    Part leader = survey.leadingPart(shard);
    if (leader != null && !survey.keepers(shard).contains(id)) {
      return "leaving";
    }
    if (survey.report(id) == null) {
      return "unreachable";
    }
    if (id.equals(survey.leader(shard))) {
      return "leader";
    }
    Part part = survey.part(id, shard);
    boolean in = part != null && part.keepers().contains(id);
    return in && (leader == null || (leader.settled() && leader.keepers().contains(id)))
        ? "follower"
        : "joining";
  }

  private CompletableFuture<Reply> start(List<String> words) {
    if (words.equals(List.of("list"))) {
      return CompletableFuture.completedFuture(new Reply.Report(List.of(section())));
    }
    return switch (words.size() == 2 ? words.get(0) : "") {
      case "add" -> add(Member.parse(words.get(1)));
      case "remove" -> remove(words.get(1));
      case "lead" -> lead(words.get(1));
      default ->
          throw new IllegalArgumentException(
              "member takes list, add ID=HOST:PORT:PEERPORT, remove ID or lead ID");
    };
  }

  private CompletableFuture<Reply> add(Member member) {
    Survey survey = node.survey();
    Roster roster = survey.roster();
    if (roster.find(member.id()) != null) {
      throw new OptimeException(ErrorCode.ALREADY_EXISTS, member.id() + " is a member already");
    }
    if (survey.reports().stream()
        .flatMap(report -> report.parts().stream())
        .anyMatch(part -> part.serving() && part.keepers().contains(member.id()))) {
      throw unable(member.id() + " is still leaving");
    }
    List<Member> members = Stream.concat(roster.members().stream(), Stream.of(member)).toList();
    Member.checkDistinct(members);
    return node.gossip
        .ask(member)
        .handle(
            (report, failure) -> {
              if (failure != null) {
                throw unable(
                    "cannot reach "
                        + member
                        + " ("
                        + cause(failure).getMessage()
                        + "); start it first");
              }
              if (!report.self().equals(member)) {
                throw unable("that server calls itself " + report.self());
              }
              if (report.identity() != null && !report.identity().equals(node.identity())) {
                throw unable(
                    member.id() + " belongs to another cluster; start it on an empty folder");
              }
              return report;
            })
        .thenComposeAsync(report -> change(roster, members));
  }

  private CompletableFuture<Reply> remove(String id) {
    Survey survey = node.survey();
    Member member = existing(survey, id);
    Roster roster = survey.roster();
    List<Member> members = roster.members().stream().filter(each -> !each.equals(member)).toList();
    Survey after = new Survey(new Roster(0, members), survey.shards(), survey.reports());
    for (int shard = 0; shard < survey.shards(); shard++) {
      if (!after.hasMajority(after.keepers(shard))) {
        throw unable("without " + id + " there would be no reachable majority");
      }
    }
    return CompletableFuture.completedFuture(members)
        .thenComposeAsync(rest -> change(roster, rest));
  }

  private CompletableFuture<Reply> lead(String id) {
    Survey survey = node.survey();
    existing(survey, id);
    if (survey.shards() > 1) {
      throw unable("with several shards, the cluster spreads the leaders by itself");
    }
    String role = role(survey, 0, id);
    if (role.equals("follower")) {
      Shard shard = first();
      SOON.execute(
          () -> {
            CompletableFuture<?> unused = shard.handOver(id);
          });
    } else if (!role.equals("leader")) {
      throw unable(id + " cannot lead, because it is " + role);
    }
    return CompletableFuture.completedFuture(DONE);
  }

  private CompletableFuture<Reply> change(Roster old, List<Member> members) {
    Shard shard = first();
    Roster next = new Roster(old.version() + 1, members);
    return Steward.propose(shard, next)
        .thenComposeAsync(
            applied -> {
              Roster current = shard.replica.roster();
              if (current.equals(next)) {
                return CompletableFuture.completedFuture(DONE);
              }
              if (old.version() == 0 && current.equals(new Roster(1, old.members()))) {
                return change(current, members); // A new cluster was only recording its founders.
              }
              throw unable("the members were changed meanwhile; list them, and try again");
            });
  }

  private Shard first() {
    Shard shard = node.steward.shard(0);
    if (shard == null) {
      throw unable("this member is no longer the leader");
    }
    return shard;
  }

  private static Member existing(Survey survey, String id) {
    Member member = survey.roster().find(id);
    if (member == null) {
      throw new IllegalArgumentException(
          "there is no such member; the members are "
              + survey.roster().members().stream()
                  .map(Member::id)
                  .collect(Collectors.joining(", ")));
    }
    return member;
  }

  private static OptimeException unable(String message) {
    return new OptimeException(ErrorCode.INVALID_STATE, message);
  }

  private static Reply refusal(Throwable failure) {
    Throwable cause = cause(failure);
    String message = String.valueOf(cause.getMessage());
    if (cause instanceof OptimeException refused) {
      return new Reply.Failure(refused.code(), message);
    }
    return cause instanceof IllegalArgumentException
        ? new Reply.Failure(ErrorCode.INVALID_ARGUMENT, message)
        : new Reply.Failure(
            ErrorCode.INVALID_STATE,
            "the change may or may not have been made; list the members: " + message);
  }

  private static Throwable cause(Throwable failure) {
    return failure instanceof CompletionException && failure.getCause() != null
        ? failure.getCause()
        : failure;
  }
}
