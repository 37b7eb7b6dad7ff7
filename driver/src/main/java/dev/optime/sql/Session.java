package dev.optime.sql;

import dev.optime.Admin.TableInfo;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.Table;
import dev.optime.sql.Syntax.Name;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Runs statements on one connection, whose thread owns it.
 *
 * <p>Its caller begins and ends the transactions. It remembers what each has read, so the caller
 * must report every commit and every rollback to a savepoint, and make a new session after an
 * abort.
 */
public final class Session {
  private final Catalog catalog;
  private final Connection connection;
  private final Map<Table<?, ?>, OpenTable> open = new HashMap<>();
  private boolean remembering = true;
  private boolean dropped;

  /** Makes a session on a connection of {@code catalog}'s client. */
  public Session(Catalog catalog, Connection connection) {
    this.catalog = catalog;
    this.connection = connection;
  }

  /**
   * Runs a statement inside the connection's open transaction.
   *
   * @throws SqlError if it is refused, which leaves the transaction as it was
   * @throws OptimeException if the transaction has failed
   */
  public Result execute(Command command, @Nullable Object[] parameters) {
    if (parameters.length != command.parameterCount()) {
      throw new SqlError(
          SqlError.PARAMETER_COUNT,
          "the statement has "
              + command.parameterCount()
              + " parameters, not "
              + parameters.length);
    }
    if (!remembering) {
      forget();
    }
    Name name = command.syntax.table();
    if (name == null) {
      return query(command, parameters, null).run(null);
    } else if (command.syntax instanceof Syntax.Create create) {
      return create(command, create);
    } else if (command.syntax instanceof Syntax.Drop drop) {
      return drop(command, drop);
    }
    Schema guess = catalog.guess(name);
    Result result = guess == null ? null : runOnGuess(command, parameters, name, open(guess));
    if (result != null) {
      return result;
    }
    return run(command, parameters, lookUp(command, name));
  }

  /** Returns a query's columns without running it, and none for another statement. */
  public List<Column> describe(Command command) {
    if (!command.isQuery()) {
      return List.of();
    }
    return query(command, new Object[command.parameterCount()], schemaOf(command)).columns;
  }

  /** Returns the column that each parameter is stored in or compared with, or null for none. */
  public List<@Nullable Column> describeParameters(Command command) {
    Schema schema = command.parameterCount() == 0 ? null : schemaOf(command);
    return Parameters.describe(command, schema == null ? List.of() : schema.columns());
  }

  /** Reports that the transaction has committed. */
  public void committed() {
    forget();
    if (dropped) {
      dropped = false;
      catalog.sweeper.sweepAfterDrop();
    }
  }

  /** Reports a rollback to a savepoint, or anything else done on the connection from outside. */
  public void forget() {
    open.clear();
  }

  /** Turns off the memory between statements, while others may use the connection unreported. */
  public void setRemembering(boolean remembering) {
    this.remembering = remembering;
    forget();
  }

  /** Returns null if the schema has to be looked up, since the guess is, or may be, to blame. */
  private @Nullable Result runOnGuess(
      Command command, @Nullable Object[] parameters, Name name, OpenTable table) {
    try {
      return run(command, parameters, table);
    } catch (OpenTable.Stale e) {
      return null;
    } catch (SqlError e) {
      if (table.confirmed) {
        throw e;
      }
      return null;
    } catch (OptimeException e) {
      if (e.code() == ErrorCode.CODEC_MISMATCH) { // A native table has been made anew.
        catalog.evict(name);
      }
      throw e;
    }
  }

  private Result run(Command command, @Nullable Object[] parameters, OpenTable table) {
    if (command.syntax instanceof Syntax.Insert insert) {
      return new Change(table, new Binder(command, parameters, table.schema, null)).insert(insert);
    } else if (command.syntax instanceof Syntax.Modify modify) {
      Binder binder = new Binder(command, parameters, table.schema, modify.alias());
      return new Change(table, binder).modify(modify);
    }
    return query(command, parameters, table.schema).run(table);
  }

  private static Query query(
      Command command, @Nullable Object[] parameters, @Nullable Schema schema) {
    Syntax.Select select = (Syntax.Select) command.syntax;
    return new Query(select, new Binder(command, parameters, schema, select.alias()));
  }

  private Result create(Command command, Syntax.Create create) {
    Name name = create.table();
    if (!catalog.create(connection, create) && !create.ifNotExists()) {
      throw command.error(
          name.offset(), SqlError.TABLE_EXISTS, "the table " + name.text() + " already exists");
    }
    return Result.changed(0);
  }

  private Result drop(Command command, Syntax.Drop drop) {
    Name name = drop.table();
    Schema schema = drop.ifExists() ? catalog.find(connection, name) : find(command, name);
    if (schema != null && schema.isNative()) {
      throw command.error(
          name.offset(),
          SqlError.WRONG_KIND_OF_TABLE,
          schema.name() + " is a native table, which only Admin.dropTable can drop");
    } else if (schema != null) {
      catalog.drop(connection, schema);
      open.remove(schema.storage());
      dropped = true;
    }
    return Result.changed(0);
  }

  private @Nullable Schema schemaOf(Command command) {
    Name name = command.syntax.table();
    if (name == null) {
      return null;
    }
    Schema guess = catalog.guess(name);
    boolean known = remembering && guess != null && open(guess).confirmed;
    return known ? guess : lookUp(command, name).schema;
  }

  private OpenTable lookUp(Command command, Name name) {
    OpenTable table = open(find(command, name));
    table.confirmed = true;
    return table;
  }

  private Schema find(Command command, Name name) {
    Schema schema = catalog.find(connection, name);
    if (schema == null) {
      List<String> alike = catalog.nativeTablesLike(name).stream().map(TableInfo::name).toList();
      throw command.error(
          name.offset(),
          SqlError.NO_SUCH_TABLE,
          "no table " + name.text() + (alike.isEmpty() ? "" : "; quote one of " + alike));
    }
    return schema;
  }

  private OpenTable open(Schema schema) {
    return open.computeIfAbsent(schema.storage(), storage -> new OpenTable(connection, schema));
  }
}
