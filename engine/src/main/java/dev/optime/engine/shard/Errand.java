package dev.optime.engine.shard;

import dev.optime.Admin.TableInfo;
import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Names;
import dev.optime.engine.link.BranchRequest;
import dev.optime.engine.link.Query;
import dev.optime.engine.transaction.Limits;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs one request that belongs to no transaction. The first shard has the users, so it is asked
 * first, and its refusal ends the request. The router's lane owns it.
 */
final class Errand {
  /** Well past the losses that earn priority, after which only changes of scheme beat a drop. */
  private static final int MAX_DROP_LOSSES = 32;

  private final Router router;
  private final int stream;
  private final Consumer<Reply> then;
  private @Nullable Work drop;

  Errand(Router router, int stream, Consumer<Reply> then) {
    this.router = router;
    this.stream = stream;
    this.then = then;
  }

  void run(Request request) {
    String word =
        request instanceof AdminRequest.Command command && !command.words().isEmpty()
            ? command.words().get(0)
            : "";
    if (request instanceof Request.Resolve) {
      askAll(request, Errand::outcome);
    } else if (request instanceof AdminRequest.ListTables) {
      askAll(request, Errand::tables);
    } else if (request instanceof AdminRequest.CreateTable create) {
      createTable(create);
    } else if (request instanceof AdminRequest.DropTable table) {
      new Dropper(table.name()).attempt(0);
    } else if (request instanceof AdminRequest.Backup) {
      router.backup.nextPage(stream, then);
    } else if (word.equals("status")) {
      askAll(request, Errand::report);
    } else if (word.equals("abort")) {
      askUntilFound(request, 0);
    } else {
      router.link(0).ask(stream, request, then);
    }
  }

  void cancel(Failure reason) {
    if (drop != null) {
      drop.cancel(reason);
    } else {
      router.link(0).tell(stream, new Request.Cancel());
    }
  }

  private void askAll(Request request, Function<List<Reply>, Reply> combine) {
    router
        .link(0)
        .ask(
            stream,
            request,
            first -> {
              if (first instanceof Failure) {
                then.accept(first);
                return;
              }
              Sequence.<Reply>together(
                  router.shards,
                  (shard, done) -> {
                    if (shard == 0) {
                      done.accept(first);
                    } else {
                      router.link(shard).ask(stream, request, done);
                    }
                  },
                  all ->
                      then.accept(
                          all.stream()
                              .filter(Failure.class::isInstance)
                              .findAny()
                              .orElseGet(() -> combine.apply(all))));
            });
  }

  private void askUntilFound(Request request, int shard) {
    router
        .link(shard)
        .ask(
            stream,
            request,
            reply -> {
              if (!(reply instanceof Failure failure
                  && failure.code() == ErrorCode.NO_SUCH_TRANSACTION)) {
                then.accept(reply);
              } else if (shard + 1 < router.shards.size()) {
                askUntilFound(request, shard + 1);
              } else {
                then.accept(
                    new Failure(
                        ErrorCode.NO_SUCH_TRANSACTION,
                        "no shard has an open transaction of that id; status shows them"));
              }
            });
  }

  /** A shard that misses this gets the codecs with its first write. */
  private void createTable(AdminRequest.CreateTable create) {
    Query query =
        new Query.Define(new TableInfo(create.name(), create.keyCodec(), create.valueCodec()));
    router
        .link(0)
        .ask(
            stream,
            create,
            first ->
                Sequence.<Reply>together(
                    first instanceof Failure
                        ? List.of()
                        : router.shards.subList(1, router.shards.size()),
                    (shard, done) -> router.link(shard).call(query, done),
                    rest -> then.accept(first)));
  }

  /** Every shard has shut the session out by now, and only a commit's home has its number. */
  private static Reply outcome(List<Reply> outcomes) {
    if (outcomes.contains(Reply.Outcome.COMMITTED)) {
      return Reply.Outcome.COMMITTED;
    }
    return outcomes.contains(Reply.Outcome.FORGOTTEN)
        ? Reply.Outcome.FORGOTTEN
        : Reply.Outcome.ABORTED;
  }

  /** A full page is as long on every shard, so the first of that many names miss none. */
  private static Reply tables(List<Reply> pages) {
    TreeMap<String, TableInfo> byName = new TreeMap<>(Names.ORDER);
    boolean more = false;
    for (Reply reply : pages) {
      Reply.Tables page = (Reply.Tables) reply;
      page.tables().forEach(table -> byName.putIfAbsent(table.name(), table));
      more |= page.more();
    }
    return new Reply.Tables(
        more || byName.size() > Limits.PAGE_NAMES,
        byName.values().stream().limit(Limits.PAGE_NAMES).toList());
  }

  /** Joins sections of the same name, and says which shard each row is about where it does not. */
  private static Reply report(List<Reply> reports) {
    Map<String, Reply.Section> joined = new LinkedHashMap<>();
    for (int shard = 0; shard < reports.size(); shard++) {
      for (Reply.Section section : ((Reply.Report) reports.get(shard)).sections()) {
        boolean labelled = section.columns().contains("shard");
        String number = String.valueOf(shard);
        Reply.Section whole =
            joined.computeIfAbsent(
                section.name(),
                name ->
                    new Reply.Section(
                        name,
                        labelled ? section.columns() : prefixed("shard", section.columns()),
                        new ArrayList<>()));
        section.rows().forEach(row -> whole.rows().add(labelled ? row : prefixed(number, row)));
      }
    }
    return new Reply.Report(List.copyOf(joined.values()));
  }

  private static List<String> prefixed(String first, List<String> rest) {
    return Stream.concat(Stream.of(first), rest.stream()).toList();
  }

  /** Drops a table in a transaction on every shard, until that does not lose a conflict. */
  private final class Dropper implements Work.Client {
    private final String table;
    private int losses;

    Dropper(String table) {
      this.table = table;
    }

    void attempt(int lost) {
      losses = lost;
      Work work = new Work(router, stream, new Request.Begin(false, true, losses), this);
      drop = work;
      work.wrote = true;
      Sequence.<Reply>inTurn(
          router.shards,
          (shard, done) -> {
            work.use(shard).tell(stream, new BranchRequest.Drop(table));
            work.ask(shard, new BranchRequest.Check(false), done);
          },
          found -> {
            if (found.stream().allMatch(Failure.class::isInstance)) {
              work.fail(((Failure) found.get(0)).closing());
            } else {
              work.commit(0, null, true);
            }
          });
    }

    @Override
    public void completed(@Nullable Reply reply) {
      then.accept(Work.OK);
    }

    @Override
    public void aborted(Failure reason) {
      if (Failure.isConflict(reason.code()) && losses + 1 < MAX_DROP_LOSSES) {
        attempt(losses + 1);
      } else {
        then.accept(reason);
      }
    }
  }
}
