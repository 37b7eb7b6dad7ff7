package dev.optime.tools.lab;

import dev.optime.Admin;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.OutcomeUnknownException;
import dev.optime.tools.process.ToolException;
import java.util.UUID;

/** A database that lasts for one trial. Its name is random, so it is never anybody else's. */
record Scratch(Admin admin, String name) implements AutoCloseable {

  static Scratch create(Admin admin, String scheme) {
    Scratch scratch = new Scratch(admin, "lab-" + UUID.randomUUID());
    try {
      admin.createDatabase(scratch.name, scheme);
      return scratch;
    } catch (OutcomeUnknownException e) {
      scratch.close();
      throw e;
    }
  }

  /** Returns {@code serverUrl}, which the driver has accepted, with this as its database. */
  String url(String serverUrl) {
    return serverUrl.replaceFirst("(://[^/?]*)[^?]*", "$1/" + name);
  }

  @Override
  public void close() {
    boolean interrupted = Thread.interrupted(); // Ctrl-C must not leave the database behind.
    try {
      admin.dropDatabase(name);
    } catch (OptimeException e) {
      if (e.code() != ErrorCode.NO_SUCH_DATABASE) {
        throw new ToolException("the scratch database " + name + " may be left behind", e);
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
