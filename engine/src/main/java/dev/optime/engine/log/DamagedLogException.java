package dev.optime.engine.log;

import java.io.IOException;
import java.nio.file.Path;

/** The log is in a state that no crash can explain, so starting could drop acknowledged commits. */
final class DamagedLogException extends IOException {
  private static final long serialVersionUID = 1;
  private static final String ADVICE =
      ". Starting could lose commits; restore a backup into a new folder";

  DamagedLogException(Path file, long offset, String finding) {
    super("the log file " + file + " is damaged at offset " + offset + ": " + finding + ADVICE);
  }

  DamagedLogException(String finding) {
    super(finding + ADVICE);
  }

  static DamagedLogException missing(Path file) {
    return new DamagedLogException("the log file " + file + " is missing");
  }
}
