package dev.optime.client;

import static java.util.Objects.requireNonNull;

import dev.optime.Admin;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.OutcomeUnknownException;
import dev.optime.Table;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Asker;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Sends each administrative request on a stream of its own, and never repeats one. */
final class SocketAdmin implements Admin, Asker {
  private final Line line;

  SocketAdmin(Line line) {
    this.line = line;
  }

  @Override
  public void createDatabase(String name) {
    change(new AdminRequest.CreateDatabase(checked("database", name), ""));
  }

  @Override
  public void createDatabase(String name, String scheme) {
    change(new AdminRequest.CreateDatabase(checked("database", name), checked("scheme", scheme)));
  }

  @Override
  public List<DatabaseInfo> databases() {
    return listAll(
        after -> {
          Reply.Databases page = ask(new AdminRequest.ListDatabases(after), Reply.Databases.class);
          return new Page<>(page.databases(), page.more());
        },
        DatabaseInfo::name);
  }

  @Override
  public void dropDatabase(String name) {
    change(new AdminRequest.DropDatabase(checked("database", name)));
  }

  @Override
  public void changeScheme(String database, String scheme) {
    change(new AdminRequest.ChangeScheme(checked("database", database), checked("scheme", scheme)));
  }

  @Override
  public void createTable(Table<?, ?> table) {
    change(
        new AdminRequest.CreateTable(
            table.name(), table.keyCodec().name(), table.valueCodec().name()));
  }

  @Override
  public List<TableInfo> tables() {
    return listAll(
        after -> {
          Reply.Tables page = ask(new AdminRequest.ListTables(after), Reply.Tables.class);
          return new Page<>(page.tables(), page.more());
        },
        TableInfo::name);
  }

  @Override
  public void dropTable(String name) {
    change(new AdminRequest.DropTable(checked("table", name)));
  }

  @Override
  public List<PreparedInfo> prepared() {
    return listAll(
        after -> {
          Reply.Prepared page = ask(new AdminRequest.ListPrepared(after), Reply.Prepared.class);
          return new Page<>(page.ids().stream().map(PreparedInfo::new).toList(), page.more());
        },
        PreparedInfo::id);
  }

  @Override
  public void commitPrepared(String id) {
    change(new AdminRequest.Decide(checked("prepared transaction", id), true));
  }

  @Override
  public void rollbackPrepared(String id) {
    change(new AdminRequest.Decide(checked("prepared transaction", id), false));
  }

  private record Page<T>(List<T> items, boolean more) {}

  private static <T> List<T> listAll(
      Function<String, Page<T>> pageAfter, Function<T, String> name) {
    List<T> all = new ArrayList<>();
    Page<T> page;
    do {
      page = pageAfter.apply(all.isEmpty() ? "" : name.apply(all.get(all.size() - 1)));
    } while (all.addAll(page.items()) && page.more());
    return List.copyOf(all);
  }

  private void change(AdminRequest request) {
    ask(request, Reply.Ok.class);
  }

  @Override
  public <R extends Reply> R ask(AdminRequest request, Class<R> expected) {
    if (line.isClosing()) {
      throw Failures.exception(Failures.CLIENT_CLOSED);
    }
    if (IoThread.isCurrent()) {
      throw Failures.exception(Failures.ON_IO_THREAD);
    }
    if (Thread.currentThread().isInterrupted()) {
      throw Failures.exception(Failures.INTERRUPTED);
    }
    Link link = line.link();
    Call<Reply> call = new Call<>(link, true, line.timing.deadline(), expected, reply -> reply);
    Reply answer = exchange(link, request, call);
    if (!(answer instanceof Failure failure)) {
      return expected.cast(answer);
    }
    boolean unanswered =
        Failures.gaveUp(failure) || (failure.equals(link.failure()) && link.outbox.hasSent(call));
    if (unanswered && expected == Reply.Ok.class) {
      throw new OutcomeUnknownException(
          "the change may or may not have been made: " + failure.message(), null);
    }
    throw Failures.exception(failure);
  }

  private static Reply exchange(Link link, AdminRequest request, Call<Reply> call) {
    int maxStreams = link.limits().maxStreams();
    Stream stream = link.inbox.acquire(maxStreams);
    if (stream == null) {
      return Failures.tooManyStreams(maxStreams);
    }
    try {
      if (!link.send(stream, List.of(request), call)) {
        return requireNonNull(link.failure());
      }
      link.push(true);
      Reply answer = Call.await(call);
      if (answer instanceof Failure failure && Failures.gaveUp(failure)) {
        link.send(stream, List.of(new Request.Cancel()), null);
        link.push(false);
      }
      return answer;
    } finally {
      link.inbox.release(stream);
    }
  }

  /** The server checks too, but a name that overflowed a frame would close the shared socket. */
  static String checked(String kind, @Nullable String name) {
    if (name == null || !Protocol.isName(name)) {
      throw new OptimeException(
          ErrorCode.INVALID_ARGUMENT,
          "a %s name needs 1 to %d bytes of UTF-8 and no control characters"
              .formatted(kind, Protocol.MAX_NAME_BYTES));
    }
    return name;
  }
}
