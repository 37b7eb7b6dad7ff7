package dev.optime.engine.scheme;

/** When a handler goes to entries, and how its reads are protected. */
public enum Plan {
  /** Reads leave no trace, and are validated at commit. Writes are first seen at commit. */
  VALIDATED(false, false, false),
  /** Reads see the versions of the moment that the transaction began. */
  SNAPSHOT(true, false, false);

  private final boolean stampedAtBegin;
  private final boolean guardsScans;
  private final boolean announcesWrites;

  Plan(boolean stampedAtBegin, boolean guardsScans, boolean announcesWrites) {
    this.stampedAtBegin = stampedAtBegin;
    this.guardsScans = guardsScans;
    this.announcesWrites = announcesWrites;
  }

  /** Returns whether it takes its stamp as it begins, and keeps the versions of that moment. */
  public boolean stampedAtBegin() {
    return stampedAtBegin;
  }

  /** Returns whether a scan guards its range before it reads. */
  public boolean guardsScans() {
    return guardsScans;
  }

  /** Returns whether each write goes to its entry at once, as well as at commit. */
  public boolean announcesWrites() {
    return announcesWrites;
  }

  /** Returns whether reads that took no lock have to be checked again. */
  public boolean validatesReads() {
    return this == VALIDATED;
  }
}
