package dev.optime.tools.conformance;

/**
 * How one check ended.
 *
 * @param detail why it failed or was skipped
 */
public record Result(String rule, String title, Verdict verdict, String detail, long millis) {
  /** A check that could not judge the server is skipped, never passed. */
  public enum Verdict {
    PASSED,
    FAILED,
    SKIPPED
  }
}
