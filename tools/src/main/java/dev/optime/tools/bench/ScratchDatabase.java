package dev.optime.tools.bench;

import dev.optime.Admin;
import dev.optime.Client;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.OutcomeUnknownException;
import dev.optime.tools.process.ToolException;
import java.util.UUID;

/**
 * A new database on someone else's server, which closing drops. A benchmark that stays inside it
 * cannot touch their data.
 */
public final class ScratchDatabase implements AutoCloseable {
  private final String serverUrl;
  private final Endpoint endpoint;

  private ScratchDatabase(String serverUrl, Endpoint endpoint) {
    this.serverUrl = serverUrl;
    this.endpoint = endpoint;
  }

  /** Returns the scheme of the database that a URL names. */
  public static String schemeAt(String url) {
    Endpoint endpoint = Endpoint.of(url);
    try (Client client = Optime.connect(url)) {
      return client.admin().databases().stream()
          .filter(database -> database.name().equals(endpoint.database()))
          .map(Admin.DatabaseInfo::scheme)
          .map(scheme -> scheme.replaceAll("\\p{Cc}", "?"))
          .findFirst()
          .orElseThrow(() -> new ToolException("the server does not list the URL's database"));
    }
  }

  /** Creates one beside the database that {@code url} names. */
  public static ScratchDatabase create(String url, String scheme) {
    Endpoint server = Endpoint.of(url);
    String name = "scratch-" + UUID.randomUUID();
    ScratchDatabase scratch =
        new ScratchDatabase(url, new Endpoint(server.hosts(), name, server.query()));
    try (Client client = Optime.connect(url)) {
      client.admin().createDatabase(name, scheme);
    } catch (OutcomeUnknownException e) {
      scratch.close();
      throw e;
    }
    return scratch;
  }

  /** Returns its URL, with the options of the one that it was created from. */
  public String url() {
    return endpoint.url();
  }

  @Override
  public void close() {
    // After Ctrl-C the thread is interrupted, which would fail every call of the driver.
    boolean interrupted = Thread.interrupted();
    try (Client client = Optime.connect(serverUrl)) {
      client.admin().dropDatabase(endpoint.database());
    } catch (OptimeException e) {
      if (e.code() != ErrorCode.NO_SUCH_DATABASE) {
        // Thrown, this would be hidden behind the failure that usually comes before it.
        System.err.println("optime: drop the database " + endpoint.database() + " by hand");
        throw new ToolException("cannot drop the scratch database", e);
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
