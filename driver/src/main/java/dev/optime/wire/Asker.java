package dev.optime.wire;

/** What the driver's {@code Admin} also is, so that Optime's tools can send any such request. */
public interface Asker {
  /** Sends one request, and returns its answer or throws its error. */
  <R extends Reply> R ask(AdminRequest request, Class<R> expected);
}
