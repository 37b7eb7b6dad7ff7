package dev.optime.tools.simulation;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Message;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** One direction of a {@link Cable}. As with TCP, what arrives is a prefix of what was sent. */
final class Pipe {
  /** Stands for the news that the sender has gone. */
  static final Frame END = new Frame(ByteBuffer.allocate(0), null);

  /**
   * A message as bytes.
   *
   * @param about for onlookers: the request that it is, or that it grants
   */
  record Frame(ByteBuffer bytes, Request about) {
    static Frame of(int stream, Message message, Request about) {
      WireWriter out = new WireWriter();
      out.frame(stream, message);
      return new Frame(ByteBuffer.wrap(out.array(), 0, out.size()), about);
    }

    boolean isEnd() {
      return !bytes.hasRemaining();
    }

    /** Returns a reader that is at this frame. */
    FrameReader open() {
      FrameReader in = new FrameReader();
      in.limit(bytes.remaining());
      in.feed(bytes.duplicate());
      if (!in.next()) {
        throw new IllegalStateException("a frame is longer than its bytes");
      }
      return in;
    }
  }

  private final Agenda.Strand strand;
  private final Dice dice;
  private final LongSupplier nowMillis;
  private final Consumer<Frame> receiver;
  private final ArrayDeque<Frame> inFlight = new ArrayDeque<>();
  private long heldUntilMillis;
  private boolean ended;
  private int endLagMillis;

  Pipe(Agenda agenda, LongSupplier nowMillis, Consumer<Frame> receiver) {
    this.strand = agenda.strand();
    this.dice = new Dice(agenda.random());
    this.nowMillis = nowMillis;
    this.receiver = receiver;
  }

  void put(Frame frame) {
    if (!ended) {
      ended = frame.isEnd();
      inFlight.add(frame);
      wake();
    }
  }

  /** Lets nothing through for so long. */
  void hold(int millis) {
    heldUntilMillis = Math.max(heldUntilMillis, nowMillis.getAsLong() + millis);
  }

  /**
   * Breaks it, and returns how many frames are lost. The rest may come late, though before the
   * silence limit. The receiver then hears of the break, or is left to that limit.
   */
  int sever() {
    if (ended) {
      return 0;
    }
    int lost = dice.any(0, inFlight.size(), dice.random().nextInt(inFlight.size() + 1));
    for (int i = 0; i < lost; i++) {
      inFlight.removeLast();
    }
    hold(dice.any(0, 0, 600, 1200));
    endLagMillis = dice.any(0, 300);
    if (!dice.oneIn(4)) {
      put(END);
    }
    ended = true;
    return lost;
  }

  /** Returns whether it is neither held nor at its end. */
  boolean sound() {
    return !ended && !held();
  }

  /** Moves on, if a hold has run out. */
  void wake() {
    if (!inFlight.isEmpty() && !held() && strand.idle()) {
      strand.post(this::deliver);
    }
  }

  private boolean held() {
    return nowMillis.getAsLong() < heldUntilMillis;
  }

  private void deliver() {
    if (!inFlight.isEmpty() && !held()) {
      receiver.accept(inFlight.remove());
      hold(!inFlight.isEmpty() && inFlight.element().isEnd() ? endLagMillis : 0);
      wake();
    }
  }
}
