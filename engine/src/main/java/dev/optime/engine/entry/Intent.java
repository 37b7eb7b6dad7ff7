package dev.optime.engine.entry;

/** Why a handler goes to an entry. */
public enum Intent {
  /** To read the key. */
  READ,
  /** To read the key, which it means to write. */
  READ_FOR_UPDATE,
  /** To read the key as one row of a scan. */
  SCAN,
  /** To announce a write, which stays in the workspace. */
  WRITE,
  /** To commit a read: the key must be unchanged, and stay so. */
  PREPARE_READ,
  /** To commit a write: it needs a write claim. */
  PREPARE_WRITE,
  /** To commit an {@code add}: it needs a write claim, and the value that its write replaces. */
  PREPARE_ADD;

  /** Returns whether the key is to be changed. */
  public boolean writes() {
    return this == WRITE || this == PREPARE_WRITE || this == PREPARE_ADD;
  }
}
