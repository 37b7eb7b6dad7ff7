package dev.optime.engine.insight;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.ObjLongConsumer;

/**
 * Finds the frequent items of a stream in fixed space, by the Space-Saving method of Metwally,
 * Agrawal and El Abbadi. A newcomer takes the place of the lightest item and inherits its weight,
 * so any item with more than a {@link #MAX_ITEMS}th of the total is here. One lane owns it.
 */
final class Frequent<T> {
  static final int MAX_ITEMS = 128;

  private final Map<T, Place<T>> places = new LinkedHashMap<>();

  private static final class Place<T> {
    final T item;
    final long inherited;
    long weight;

    Place(T item, long inherited) {
      this.item = item;
      this.inherited = inherited;
      this.weight = inherited;
    }
  }

  void add(T item, long weight) {
    Place<T> place = places.get(item);
    if (place == null) {
      place = new Place<>(item, places.size() < MAX_ITEMS ? 0 : evictLightest());
      places.put(item, place);
    }
    place.weight += weight;
  }

  /** Gives each item without what it inherited, so that an even spread shows nothing as hot. */
  void forEach(ObjLongConsumer<T> action) {
    places.values().forEach(place -> action.accept(place.item, place.weight - place.inherited));
  }

  private long evictLightest() {
    Place<T> lightest = places.values().iterator().next();
    for (Place<T> place : places.values()) {
      if (place.weight < lightest.weight) {
        lightest = place;
      }
    }
    places.remove(lightest.item);
    return lightest.weight;
  }
}
