package dev.optime.tools.schedule;

/** A key and its value. */
public record Row(String key, long value) {
  @Override
  public String toString() {
    return key + "=" + value;
  }
}
