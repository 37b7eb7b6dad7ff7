package dev.optime.engine.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.engine.catalog.Names;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A user at one moment. Immutable.
 *
 * @param serial tells it from a dropped user of the same name, and is not stored
 * @param grants the right on each database that has a grant, and perhaps on {@link
 *     Right#EVERYWHERE}
 */
public record User(
    String name, long serial, PasswordHash password, SortedMap<String, Right> grants) {
  private static final int ROW_VERSION = 1;
  private static final List<Right> RIGHTS_BY_CODE =
      List.of(Right.NONE, Right.READ, Right.WRITE, Right.ADMIN);

  /** Makes a user with no rights. */
  User(String name, long serial, PasswordHash password) {
    this(name, serial, password, Collections.emptySortedMap());
  }

  static User decode(Row row, long serial) {
    WireReader in = new WireReader(row.value(), 0, row.value().length);
    int version = in.u8();
    if (version != ROW_VERSION) {
      throw new IllegalStateException("a user is stored in the unknown version " + version);
    }
    User user = new User(new String(row.key(), UTF_8), serial, PasswordHash.read(in));
    for (int left = in.count(); left > 0; left--) {
      user = user.with(in.string(), RIGHTS_BY_CODE.get(in.u8()));
    }
    return user;
  }

  byte[] encode() {
    WireWriter out = new WireWriter();
    out.u8(ROW_VERSION);
    password.write(out);
    out.varint(grants.size());
    grants.forEach(
        (database, right) -> {
          out.string(database);
          out.u8(RIGHTS_BY_CODE.indexOf(right));
        });
    return Arrays.copyOf(out.array(), out.size());
  }

  Right right(String database) {
    Right here = grants.getOrDefault(database, Right.NONE);
    Right everywhere = grants.getOrDefault(Right.EVERYWHERE, Right.NONE);
    return here.includes(everywhere) ? here : everywhere;
  }

  boolean administersServer() {
    return right(Right.EVERYWHERE) == Right.ADMIN;
  }

  User with(PasswordHash newPassword) {
    return new User(name, serial, newPassword, grants);
  }

  /** Returns it with the grant on {@code database} replaced, or removed by {@link Right#NONE}. */
  User with(String database, Right right) {
    SortedMap<String, Right> changed = new TreeMap<>(Names.ORDER);
    changed.putAll(grants);
    changed.put(database, right);
    changed.remove(database, Right.NONE);
    return new User(name, serial, password, Collections.unmodifiableSortedMap(changed));
  }
}
