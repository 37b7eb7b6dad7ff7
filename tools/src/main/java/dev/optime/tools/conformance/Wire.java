package dev.optime.tools.conformance;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One socket, in frames. Each wait ends in what was awaited or a {@link Violation}. One thread owns
 * it.
 */
final class Wire implements AutoCloseable {
  static final int MAX_HANDSHAKE_BYTES = 4096;

  /** The capability of a {@code HELLO} that has a user and a password. */
  static final long LOGIN = 1;

  private static final long MAX_REPLY_BYTES = 257 << 20;

  /**
   * How long a request must go unanswered, while a {@code PING} is answered, to count as waiting.
   */
  private static final long WAIT_MILLIS = 30;

  private final Run run;
  private final Endpoint server;
  private final Link link;
  private final Replies replies = new Replies();
  private @Nullable Frame welcome;
  private @Nullable Frame fatal;
  private boolean finished;
  private boolean mayGetLongReplies;

  Wire(Run run) {
    this(run, run.server());
  }

  Wire(Run run, Endpoint server) {
    Violation.unless(
        !server.hasLogin() || server.isPrivate(),
        "the password is not sent to " + server + ", which has no TLS");
    this.run = run;
    this.server = server;
    try {
      link = new Link(server, (int) Math.min(Run.PATIENCE_MILLIS, Math.max(1, run.millisLeft())));
    } catch (IOException e) {
      throw new Violation(
          "cannot connect: " + Objects.requireNonNullElse(e.getMessage(), "no answer"));
    }
    try {
      await(link::ready, "the TLS handshake");
    } catch (Violation e) {
      link.close();
      throw e;
    }
  }

  /** Shakes hands with the database that {@code database} spells. */
  Wire greet(String database) {
    play(0, "HELLO 1 1 0 " + database + " -> WELCOME 1 " + (server.hasLogin() ? LOGIN : 0));
    return this;
  }

  /** Adds this socket's login, if it has one, to a {@code HELLO}. */
  Frame signed(Frame request) {
    return request.message() != Message.HELLO || !server.hasLogin()
        ? request
        : request
            .with("capabilities", request.number("capabilities") | LOGIN)
            .with("user", Notation.bytesOf(server.user()))
            .with("password", Notation.bytesOf(server.password()));
  }

  /** Describes the fatal error, or returns nothing if none has come. */
  String lastWords() {
    return fatal == null ? "" : fatal.toString();
  }

  /** Returns a field of {@code WELCOME}. */
  long given(String field) {
    return requireNonNull(welcome).number(field);
  }

  /** Plays one line of a script, without its stream. */
  void play(int stream, String line) {
    String[] halves = line.split("->", 2);
    send(stream, halves[0]);
    for (String expected : halves.length == 1 ? new String[0] : halves[1].split(";", -1)) {
      try {
        expect(stream, expected.strip());
      } catch (Violation e) {
        throw halves[0].isBlank()
            ? e
            : new Violation(
                "after " + Notation.showValue(halves[0].strip()) + ": " + e.getMessage());
      }
    }
  }

  void send(int stream, String requests) {
    send(Notation.parseAll(stream, requests));
  }

  void send(List<Frame> requests) {
    sendBytes(announce(requests));
  }

  /** Returns the bytes of requests that the caller will send in its own way. */
  byte[] announce(List<Frame> requests) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (Frame request : requests) {
      run.saw(request);
      replies.asked(request);
      mayGetLongReplies |=
          request.message() == Message.COMMAND || request.message() == Message.BACKUP;
      bytes.writeBytes(Codec.encode(signed(request)));
    }
    return bytes.toByteArray();
  }

  void sendBytes(byte[] bytes) {
    link.queue(bytes);
    await(link::allSent, "the server to read");
  }

  /** Starts to send bytes after which the socket is of no more use. */
  void abandon(byte[] bytes) {
    finished = true;
    link.queue(bytes);
  }

  /** Sends without reading. Returns false if the server takes nothing for {@code millis}. */
  boolean offer(List<Frame> requests, long millis) {
    link.queue(announce(requests));
    long end = Run.nowMillis() + millis;
    while (!link.allSent() && Run.nowMillis() < end) {
      run.checkTime();
      link.exchange(end - Run.nowMillis(), false);
    }
    return link.allSent();
  }

  /** Sends requests, and returns the next reply. */
  Frame ask(int stream, String requests) {
    send(stream, requests);
    return next(stream);
  }

  /** Sends a request on stream 0, and returns its reply or the fatal error. */
  Frame askOrFatal(String request) {
    send(0, request);
    await(() -> fatal != null || replies.has(0), replies.due(0));
    return fatal != null ? fatal : replies.take(0);
  }

  Frame next(int stream) {
    await(() -> replies.has(stream), replies.due(stream));
    return replies.take(stream);
  }

  void expect(int stream, String expected) {
    if (expected.equals("waits")) {
      play(0, "PING -> OK");
      listen(WAIT_MILLIS);
      if (replies.has(stream)) {
        throw new Violation("expected a wait, got " + replies.take(stream));
      }
    } else if (expected.equals("closed")) {
      finished = true;
      await(link::ended, "the socket to close");
    } else if (expected.startsWith("fatal ")) {
      await(() -> fatal != null, "a " + expected + " error");
      require(requireNonNull(fatal), expected.substring("fatal ".length()));
      expect(0, "closed");
    } else {
      require(next(stream), expected);
    }
  }

  static void require(Frame reply, String expected) {
    Frame pattern = Notation.parse(reply.stream(), expected);
    if (!reply.matches(pattern)) {
      throw new Violation("expected " + pattern + ", got " + reply);
    }
  }

  /** Takes whatever comes for {@code millis}, or until the socket closes. */
  void listen(long millis) {
    long end = Run.nowMillis() + millis;
    while (!link.ended() && Run.nowMillis() < end) {
      exchange(end);
    }
  }

  /** Makes sure that no stray reply is on its way, and spares the server from remembering it. */
  void finish() {
    if (welcome != null && !finished) {
      play(0, "PING -> OK");
      send(0, "GOODBYE");
    }
  }

  @Override
  public void close() {
    finished = true;
    link.close();
  }

  private void await(BooleanSupplier done, String what) {
    long end = Run.nowMillis() + Run.PATIENCE_MILLIS;
    boolean overdue = false;
    while (!done.getAsBoolean()) {
      if (fatal != null && !finished) {
        throw new Violation("waited for " + what + ", and got a fatal " + fatal);
      }
      if (link.ended()) {
        throw new Violation("waited for " + what + ", and the socket closed" + link.trouble());
      }
      if (run.millisLeft() <= 0) {
        run.stalled();
        throw new Violation("waited for " + what + ", and the time ran out for the whole run");
      }
      if (overdue) {
        run.stalled();
        throw new Violation("waited for " + what + ", and the time ran out");
      }
      // It looks once more, since it may be this process that has stood still.
      overdue = Run.nowMillis() >= end;
      exchange(Math.max(end, Run.nowMillis() + 1));
    }
  }

  private void exchange(long endMillis) {
    run.checkTime();
    link.exchange(Math.min(endMillis - Run.nowMillis(), run.millisLeft()), true);
    for (Frame frame = arrived(); frame != null; frame = arrived()) {
      run.saw(frame);
      if (fatal != null) {
        throw new Violation("1.4", frame + " came after a fatal error");
      }
      if (frame.message() == Message.ERROR && frame.stream() == 0) {
        fatal = frame;
      } else {
        replies.accept(frame);
        welcome = frame.message() == Message.WELCOME ? frame : welcome;
      }
    }
  }

  private @Nullable Frame arrived() {
    long limit = welcome == null ? MAX_HANDSHAKE_BYTES : given("maxFrameBytes");
    return Codec.next(link.input(), mayGetLongReplies ? MAX_REPLY_BYTES : limit);
  }
}
