package dev.optime.engine.session;

import dev.optime.engine.entry.Prefetch;
import dev.optime.engine.entry.Table;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;

/** Reads ahead in a socket's frames, to prefetch the keys that they name. */
final class Lookahead {
  private static final int MAX_FRAMES = 4 * Prefetch.MAX_KEYS;

  /** A larger frame is not worth decoding twice. */
  private static final int MAX_FRAME_BYTES = 1024;

  private Lookahead() {}

  /** Returns how many frames it has looked at. */
  static int run(FrameReader ahead, Bindings bindings, Prefetch prefetch) {
    int frames = 0;
    try {
      for (; frames < MAX_FRAMES && !prefetch.full() && ahead.next(); frames++) {
        if (ahead.usesKeys() && ahead.frameBytes() <= MAX_FRAME_BYTES) {
          note((Request.OnTable) ahead.request(), bindings, prefetch);
        }
      }
    } catch (WireException malformed) {
      // It is reported when its turn comes, after the requests before it have run.
    }
    prefetch.run();
    return frames;
  }

  private static void note(Request.OnTable request, Bindings bindings, Prefetch prefetch) {
    Table table = bindings.tableIfBound(request.table());
    if (table != null && request instanceof Request.Read read) {
      read.keys().forEach(key -> prefetch.add(table, key));
    } else if (table != null && request instanceof Request.OnKey change) {
      prefetch.add(table, change.key());
    }
  }
}
