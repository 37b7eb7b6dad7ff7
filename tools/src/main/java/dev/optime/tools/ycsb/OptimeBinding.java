package dev.optime.tools.ycsb;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Table;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.Vector;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import site.ycsb.ByteIterator;
import site.ycsb.DB;
import site.ycsb.DBException;
import site.ycsb.Status;

/**
 * YCSB's view of Optime. Each operation is one serializable transaction, retried until it commits.
 * YCSB gives each of its threads an instance, and they share one {@link Client}.
 */
public final class OptimeBinding extends DB {
  /** The property that names the server. It has no default, so nothing is written by accident. */
  public static final String URL_PROPERTY = "optime.url";

  /** Starts the line of standard error on which an instance tells of its first failure. */
  static final String COMPLAINT = "optime: ";

  private final Map<String, Table<String, Fields>> tables = new HashMap<>();
  private @Nullable SharedClient shared;
  private boolean complained;

  @Override
  public void init() throws DBException {
    String url = getProperties().getProperty(URL_PROPERTY);
    if (url == null) {
      throw new DBException("name the server, as in -p " + URL_PROPERTY + "=optime://localhost");
    }
    try {
      shared = SharedClient.acquire(url);
    } catch (OptimeException e) {
      complain(e);
      throw new DBException(e.getMessage(), e);
    }
  }

  @Override
  public void cleanup() {
    if (shared != null) {
      SharedClient.release(shared);
      shared = null;
    }
  }

  @Override
  public Status read(
      String table, String key, @Nullable Set<String> fields, Map<String, ByteIterator> result) {
    return alone(
        table,
        (connection, records) -> {
          Fields found = connection.read(records, key);
          if (found == null) {
            return Status.NOT_FOUND;
          }
          found.copyTo(result, fields);
          return Status.OK;
        });
  }

  @Override
  @SuppressWarnings({"JdkObsolete", "NonApiType"}) // The signature is YCSB's.
  public Status scan(
      String table,
      String from,
      int count,
      @Nullable Set<String> fields,
      Vector<HashMap<String, ByteIterator>> result) {
    return alone(
        table,
        (connection, records) -> {
          Range<String> range = Range.of(from, null).limit(count);
          for (Map.Entry<String, Fields> row : connection.scan(records, range)) {
            HashMap<String, ByteIterator> copy = new HashMap<>();
            row.getValue().copyTo(copy, fields);
            result.add(copy);
          }
          return Status.OK;
        });
  }

  @Override
  public Status update(String table, String key, Map<String, ByteIterator> values) {
    Fields changes = Fields.of(values);
    try {
      Table<String, Fields> records = table(table);
      return client()
          .run(
              transaction -> {
                Fields found = transaction.readForUpdate(records, key);
                if (found == null) {
                  return Status.NOT_FOUND;
                }
                transaction.write(records, key, found.with(changes));
                return Status.OK;
              });
    } catch (OptimeException e) {
      complain(e);
      return Status.ERROR;
    }
  }

  @Override
  public Status insert(String table, String key, Map<String, ByteIterator> values) {
    return alone(
        table,
        (connection, records) -> {
          connection.write(records, key, Fields.of(values));
          return Status.OK;
        });
  }

  @Override
  public Status delete(String table, String key) {
    return alone(
        table,
        (connection, records) -> {
          connection.delete(records, key);
          return Status.OK;
        });
  }

  /** Makes one call outside a transaction, where the driver gives it one of its own. */
  private Status alone(String table, BiFunction<Connection, Table<String, Fields>, Status> call) {
    try (Connection connection = client().connection()) {
      return call.apply(connection, table(table));
    } catch (OptimeException e) {
      complain(e);
      return Status.ERROR;
    }
  }

  private Client client() {
    return Objects.requireNonNull(shared, "init has not been called").client;
  }

  private Table<String, Fields> table(String name) {
    return tables.computeIfAbsent(name, absent -> Table.of(absent, Codec.STRING, Fields.CODEC));
  }

  /** YCSB counts failures, but does not say what they were. */
  private void complain(OptimeException failure) {
    if (!complained) {
      complained = true;
      System.err.println(COMPLAINT + failure.getMessage());
    }
  }
}
