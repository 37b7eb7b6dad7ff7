package dev.optime.tools.conformance;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;

/** Follows scans and listings to their ends, on stream 1, however the server cuts them up. */
final class Pages {
  static final int MAX_PAGE_NAMES = 256;

  /** More than any check makes. */
  private static final int MAX_ITEMS = 100_000;

  private Pages() {}

  /** Returns the items of a listing after {@code after}, for as long as their names are wanted. */
  static List<List<?>> names(Wire wire, Message listing, String after, Predicate<String> wanted) {
    Message kind = requireNonNull(listing.reply());
    Field field = kind.fields.get(1);
    int width = field.types().size();
    List<List<?>> items = new ArrayList<>();
    String last = after;
    while (items.size() < MAX_ITEMS) {
      Frame page = wire.ask(1, listing + " " + Notation.hex(last));
      Wire.require(page, kind.name());
      List<?> flat = page.list(field.name());
      if (flat.size() > MAX_PAGE_NAMES * width || (page.flagged() && flat.isEmpty())) {
        throw new Violation("8.3", "a page has " + flat.size() / width + " names");
      }
      for (int i = 0; i < flat.size(); i += width) {
        String name = (String) flat.get(i);
        if (name.compareTo(last) <= 0) {
          throw new Violation(
              "8.3", Notation.showValue(name) + " is listed after " + Notation.showValue(last));
        }
        if (!wanted.test(name)) {
          return items;
        }
        items.add(flat.subList(i, i + width));
        last = name;
      }
      if (!page.flagged()) {
        return items;
      }
    }
    throw new Violation("8.3", "a listing does not end");
  }

  /**
   * Runs a {@code SCAN} page by page, and requires exactly the rows of the list {@code expected}.
   */
  static void scan(Wire wire, String scan, String expected) {
    Frame request = Notation.parse(1, scan);
    List<?> wanted = Notation.parse(1, "ROWS " + expected).list("rows");
    List<Object> rows = new ArrayList<>();
    while (rows.size() <= wanted.size()) {
      wire.send(List.of(request));
      Frame page = wire.next(1);
      Wire.require(page, "ROWS");
      List<?> flat = page.list("rows");
      Violation.unless(
          flat.size() / 2 <= request.number("limit"), scan + " got more rows than its limit");
      rows.addAll(flat);
      if (!page.flagged()) {
        break;
      }
      Violation.unless(!flat.isEmpty(), scan + " got a page with more and no rows");
      Object last = flat.get(flat.size() - 2);
      request = request.flagged() ? request.with("to", last) : request.with("from", last + "\0");
    }
    Violation.unless(
        rows.equals(wanted),
        "after "
            + scan
            + ": expected "
            + Notation.showValue(wanted)
            + ", got "
            + Notation.showValue(rows));
  }

  static void rollBackPrepared(Wire wire) {
    List<List<?>> ids = names(wire, Message.LIST_PREPARED, "", id -> true);
    each(wire, ids.size(), i -> "DECIDE " + Notation.hex(ids.get(i).get(0)));
  }

  /** Sends {@code count} sets of requests that each get one {@code OK}, on streams side by side. */
  static void each(Wire wire, int count, Function<Integer, String> requests) {
    int streams = (int) Math.max(1, Math.min(MAX_PAGE_NAMES, wire.given("maxStreams")));
    for (int start = 0; start < count; start += streams) {
      int batch = Math.min(streams, count - start);
      List<Frame> frames = new ArrayList<>();
      for (int i = 0; i < batch; i++) {
        frames.addAll(Notation.parseAll(i + 1, requests.apply(start + i)));
      }
      wire.send(frames);
      for (int i = 0; i < batch; i++) {
        wire.expect(i + 1, "OK");
      }
    }
  }
}
