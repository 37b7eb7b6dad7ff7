package dev.optime.tools;

import dev.optime.tools.process.ToolException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;

/** Puts into words the exceptions whose message is only a path. */
final class FileFailures {
  private FileFailures() {}

  static ToolException explain(String consequence, IOException cause) {
    String ending = "";
    if (cause instanceof NoSuchFileException) {
      ending = " does not exist";
    } else if (cause instanceof AccessDeniedException) {
      ending = ": permission denied";
    } else if (cause instanceof FileAlreadyExistsException) {
      ending = " exists already";
    }
    return new ToolException(consequence + ": " + cause.getMessage() + ending);
  }
}
