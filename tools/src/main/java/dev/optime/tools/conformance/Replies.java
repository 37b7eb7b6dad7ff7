package dev.optime.tools.conformance;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Pairs one socket's replies with its requests, and holds each to rule 2.2. Since a reply that
 * nobody asked for is refused, what it keeps is bounded by what was sent. Its wire owns it.
 */
final class Replies {
  private final Map<Integer, Lane> lanes = new HashMap<>();

  private static final class Lane {
    final Deque<Frame> unanswered = new ArrayDeque<>();
    final Deque<Frame> arrived = new ArrayDeque<>();

    /** What has come so far of the answer to a {@code READ}. */
    final List<Object> values = new ArrayList<>();
  }

  void asked(Frame request) {
    if (request.message().reply() != null) {
      lane(request.stream()).unanswered.add(request);
    }
  }

  /** Takes a frame that is not a fatal error. The parts of one {@code VALUES} become one reply. */
  void accept(Frame reply) {
    Lane lane = lane(reply.stream());
    Frame request = lane.unanswered.peek();
    if (request == null) {
      throw new Violation(
          "2.2", reply + " came on stream " + reply.stream() + ", where no reply was due");
    }
    Message kind = reply.message();
    boolean refusal =
        kind == Message.ERROR
            || kind
                == (request.message() == Message.HELLO ? Message.REDIRECT : Message.CHILD_ERROR);
    if (kind != request.message().reply() && !refusal) {
      throw new Violation("2.2", request.message() + " was answered with " + reply);
    }
    if (kind == Message.VALUES) {
      lane.values.addAll(reply.list("values"));
      int missing = request.list("keys").size() - lane.values.size();
      if (missing < 0) {
        throw new Violation("6.5", "READ got more values than it had keys");
      }
      if (missing > 0) {
        return;
      }
      lane.arrived.add(reply.with("values", List.copyOf(lane.values)));
      lane.values.clear();
    } else if (lane.values.isEmpty()) {
      lane.arrived.add(reply);
    } else {
      throw new Violation("6.5", reply + " came after the first VALUES");
    }
    lane.unanswered.remove();
  }

  boolean has(int stream) {
    return !lane(stream).arrived.isEmpty();
  }

  Frame take(int stream) {
    return lane(stream).arrived.remove();
  }

  /** Describes the next reply of a stream, for the message that it never came. */
  String due(int stream) {
    Frame request = lane(stream).unanswered.peek();
    return (request == null ? "a reply" : "the reply to " + request.message())
        + " on stream "
        + stream;
  }

  private Lane lane(int stream) {
    return lanes.computeIfAbsent(stream, unused -> new Lane());
  }
}
