package dev.optime.tools.conformance;

/** Ends a check that cannot judge this server, with the reason. */
final class Skip extends RuntimeException {
  private static final long serialVersionUID = 1;

  Skip(String reason) {
    super(reason);
  }

  static void unless(boolean possible, String reason) {
    if (!possible) {
      throw new Skip(reason);
    }
  }
}
