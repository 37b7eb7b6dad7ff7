package dev.optime.engine.session;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Things that a client numbers. They are kept in pages, so that naming a high number does not
 * allocate room for all those below it. One lane owns it.
 */
public final class Numbered<T> implements Iterable<T> {
  private static final int PAGE_SLOTS = 256;

  private final List<List<@Nullable T>> pages = new ArrayList<>(1);

  /** Returns the item with that number, if there is one. */
  public @Nullable T get(int number) {
    if (number / PAGE_SLOTS >= pages.size()) {
      return null;
    }
    List<@Nullable T> page = pages.get(number / PAGE_SLOTS);
    return number % PAGE_SLOTS < page.size() ? page.get(number % PAGE_SLOTS) : null;
  }

  /** Gives a number its item. */
  public void put(int number, T item) {
    int index = number / PAGE_SLOTS;
    while (pages.size() <= index) {
      pages.add(Collections.emptyList());
    }
    if (pages.get(index).isEmpty()) {
      pages.set(index, new ArrayList<>());
    }
    List<@Nullable T> page = pages.get(index);
    while (page.size() <= number % PAGE_SLOTS) {
      page.add(null);
    }
    page.set(number % PAGE_SLOTS, item);
  }

  /** Goes through those that are present now, by number. */
  @Override
  public Iterator<T> iterator() {
    return pages.stream().flatMap(List::stream).filter(Objects::nonNull).toList().iterator();
  }
}
