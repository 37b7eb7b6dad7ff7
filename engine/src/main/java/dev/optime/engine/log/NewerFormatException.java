package dev.optime.engine.log;

import java.io.IOException;

/** Something stored is of a format that this version cannot read, which is not damage. */
public final class NewerFormatException extends IOException {
  private static final long serialVersionUID = 1;

  /** Reports that {@code subject}, such as "x has log format", is followed by the wrong number. */
  public NewerFormatException(String subject, long found, long known) {
    super(
        subject + " " + found + ", but this Optime reads format " + known + "; use a newer Optime");
  }
}
