package dev.optime.engine.session;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.Admin.TableInfo;
import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.catalog.Catalog;
import dev.optime.engine.catalog.Database;
import dev.optime.engine.catalog.Names;
import dev.optime.engine.entry.Codecs;
import dev.optime.engine.scheme.Schemes;
import dev.optime.engine.transaction.Drain;
import dev.optime.engine.transaction.Handler;
import dev.optime.engine.transaction.Limits;
import dev.optime.engine.transaction.TableDrop;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Runs one administrative request. Once it has closed a gate it goes on to its end, whatever
 * becomes of its socket, so no gate is left closed. Its session's lane owns it.
 */
final class AdminJob implements Cancellable {
  /** How long open transactions may hold up a change of scheme, and with it all new ones. */
  private static final long GRACE_MILLIS = 1000;

  /** Well past the losses that earn priority, after which only changes of scheme beat a drop. */
  private static final int MAX_DROP_LOSSES = 32;

  private static final Reply OK = new Reply.Ok();

  private final Engine engine;
  private final Catalog catalog;
  private final Worker worker;
  private final Database home;
  private final Consumer<Reply> client;
  private Cancellable wait = Cancellable.NONE;

  /** Makes a job for a socket of the database {@code home}. */
  AdminJob(Engine engine, Worker worker, Database home, Consumer<Reply> client) {
    this.engine = engine;
    this.catalog = engine.catalog;
    this.worker = worker;
    this.home = home;
    this.client = client;
  }

  void run(AdminRequest request) {
    if (request instanceof AdminRequest.CreateDatabase create) {
      createDatabase(create.name(), create.scheme().isEmpty() ? Schemes.DEFAULT : create.scheme());
    } else if (request instanceof AdminRequest.ListDatabases list) {
      List<DatabaseInfo> found = catalog.listDatabases(list.after(), Limits.PAGE_NAMES + 1);
      answer(new Reply.Databases(found.size() > Limits.PAGE_NAMES, page(found)));
    } else if (request instanceof AdminRequest.DropDatabase drop) {
      dropDatabase(drop.name());
    } else if (request instanceof AdminRequest.ChangeScheme change) {
      changeScheme(change.name(), change.scheme());
    } else if (request instanceof AdminRequest.CreateTable create) {
      createTable(create.name(), new Codecs(create.keyCodec(), create.valueCodec()));
    } else if (request instanceof AdminRequest.ListTables list) {
      listTables(list.after());
    } else if (request instanceof AdminRequest.Decide decide) {
      if (!refused(engine.prepared.decide(worker, home, decide.id(), decide.commit()))) {
        answer(OK);
      }
    } else if (request instanceof AdminRequest.ListPrepared list) {
      answer(preparedPage(limit -> engine.prepared.list(home, list.after(), limit)));
    } else {
      dropTable(((AdminRequest.DropTable) request).name());
    }
  }

  @Override
  public void cancel(Failure reason) {
    wait.cancel(reason);
  }

  private void createDatabase(String name, String scheme) {
    if (!refused(Names.check("database", name))
        && !refused(catalog.checkScheme(scheme))
        && !refused(catalog.createDatabase(name, scheme, engine.limits().maxDatabases()))) {
      answer(OK);
    }
  }

  private void dropDatabase(String name) {
    if (name.equals(Protocol.DEFAULT_DATABASE)) {
      answer(new Failure(ErrorCode.INVALID_ARGUMENT, "the database main cannot be dropped"));
      return;
    }
    closeGate(
        name,
        database ->
            Drain.all(
                worker,
                database,
                database.gone(),
                () -> {
                  if (!reopenedForPrepared(database)) {
                    engine.dropDatabase(worker, database);
                    answer(OK);
                  }
                }));
  }

  private void changeScheme(String name, String scheme) {
    if (refused(catalog.checkScheme(scheme))) {
      return;
    }
    Failure reason =
        new Failure(
            ErrorCode.CONFLICT,
            "the database %s is changing its scheme to %s, and this transaction did not end within %d ms"
                .formatted(name, scheme, GRACE_MILLIS));
    closeGate(
        name,
        database ->
            Drain.writers(
                worker,
                database,
                GRACE_MILLIS,
                reason,
                () -> {
                  if (!reopenedForPrepared(database)) {
                    catalog.changeScheme(database, scheme);
                    database.gate().open();
                    answer(OK);
                  }
                }));
  }

  private void closeGate(String name, Consumer<Database> then) {
    Database database = catalog.database(name);
    if (database == null) {
      answer(Engine.noSuchDatabase(name));
    } else if (database.gate().tryClose()) {
      if (!reopenedForPrepared(database)) {
        then.accept(database);
      }
    } else {
      wait = new Parked(worker.lane(), database, () -> closeGate(name, then), this::answer);
    }
  }

  /**
   * Asked before a drain, to spare open transactions, and after it, since one may have prepared.
   */
  private boolean reopenedForPrepared(Database database) {
    Failure obstacle = engine.obstacle(database);
    if (obstacle != null) {
      database.gate().open();
    }
    return refused(obstacle);
  }

  private void createTable(String name, Codecs codecs) {
    if (!refused(Names.checkTable(name, codecs.key(), codecs.value()))
        && !refused(
            engine.sequencer.<@Nullable Failure>betweenCommits(
                () -> catalog.createTable(home, name, codecs)))) {
      answer(OK);
    }
  }

  private void listTables(String after) {
    List<TableInfo> found =
        engine.sequencer.betweenCommits(
            () -> catalog.listTables(home, after, Limits.PAGE_NAMES + 1));
    answer(
        home.gate().isSealed()
            ? home.gone()
            : new Reply.Tables(found.size() > Limits.PAGE_NAMES, page(found)));
  }

  private void dropTable(String name) {
    if (!refused(Names.check("table", name))) {
      new Dropper(catalog.bind(home, name, Codecs.BYTES)).attempt();
    }
  }

  private boolean refused(@Nullable Failure reason) {
    if (reason != null) {
      answer(reason);
    }
    return reason != null;
  }

  /** A refusal or a listing waits too, since it may tell of a change that is not durable yet. */
  private void answer(Reply reply) {
    engine.whenAllDurable(worker, () -> client.accept(reply));
  }

  /** Makes a page from a listing that is given its limit. */
  static Reply preparedPage(IntFunction<List<String>> listing) {
    List<String> found = listing.apply(Limits.PAGE_NAMES + 1);
    return new Reply.Prepared(found.size() > Limits.PAGE_NAMES, page(found));
  }

  private static <T> List<T> page(List<T> found) {
    return found.subList(0, Math.min(found.size(), Limits.PAGE_NAMES));
  }

  /** Runs a drop until it does not lose a conflict, as a client would. */
  private final class Dropper implements Handler.Client {
    private final Binding table;
    private int losses;

    Dropper(Binding table) {
      this.table = table;
    }

    void attempt() {
      if (home.gate().isOpen()) {
        TableDrop drop = new TableDrop(worker, catalog, home, table, losses, this);
        wait = drop::fail;
        drop.start();
      } else {
        park();
      }
    }

    @Override
    public void completed(@Nullable Reply reply) {
      catalog.unbind(table);
      client.accept(OK);
    }

    @Override
    public void aborted(Failure reason) {
      if (Failure.isConflict(reason.code()) && ++losses < MAX_DROP_LOSSES) {
        park(); // At an open gate this is only a way to go on later, and stay cancellable.
      } else {
        catalog.unbind(table);
        answer(reason);
      }
    }

    private void park() {
      wait = new Parked(worker.lane(), home, this::attempt, this::aborted);
    }
  }
}
