package dev.optime.engine.insight;

/** What can make a key hot. */
public enum Heat {
  /** A transaction aborted over it. */
  CONFLICTS,
  /** A transaction waited for it, and then went on. */
  WAITS,
  /** A request named it, to read, write or lock it. */
  USES
}
