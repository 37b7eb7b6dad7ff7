package dev.optime;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Another transaction got in the way. This one did not commit, and is safe to run again, as {@link
 * Client#run} does. The code is {@link ErrorCode#CONFLICT}, {@link ErrorCode#DEADLOCK} or {@link
 * ErrorCode#LOCK_TIMEOUT}, and the message gives the reason.
 */
public final class ConflictException extends OptimeException {
  private static final long serialVersionUID = 1;

  /** The contested key first, and then the rest of a deadlock's cycle. */
  private final Place[] places;

  /** Reports a conflict over the first of {@code places}, or a deadlock through all of them. */
  public ConflictException(ErrorCode code, String message, List<Place> places) {
    super(code, message);
    this.places = places.toArray(new Place[0]);
  }

  /** Returns the table of the contested key, or null if the server named none. */
  public @Nullable String table() {
    return places.length == 0 ? null : places[0].table();
  }

  /** Returns the contested key as its codec encoded it, or null if the server named none. */
  public byte @Nullable [] key() {
    return places.length == 0 ? null : places[0].key();
  }

  /** Returns the keys that a deadlock's transactions waited for. Other conflicts have none. */
  public List<Place> cycle() {
    return code() == ErrorCode.DEADLOCK ? List.of(places) : List.of();
  }

  /**
   * A key in a table.
   *
   * @param table the table's name
   * @param key the key, as its codec encoded it
   */
  @SuppressWarnings("ArrayRecordComponent") // The array is copied, and compared by its contents.
  public record Place(String table, byte[] key) implements Serializable {
    /** Keeps a copy of the key. */
    public Place {
      key = key.clone();
    }

    /** Returns a copy of the key. */
    @Override
    public byte[] key() {
      return key.clone();
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Place place
          && table.equals(place.table)
          && Arrays.equals(key, place.key);
    }

    @Override
    public int hashCode() {
      return 31 * table.hashCode() + Arrays.hashCode(key);
    }

    @Override
    public String toString() {
      return table + "/" + HexFormat.of().formatHex(key);
    }
  }
}
