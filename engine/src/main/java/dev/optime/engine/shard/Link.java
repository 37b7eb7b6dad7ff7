package dev.optime.engine.shard;

import dev.optime.ErrorCode;
import dev.optime.engine.access.Right;
import dev.optime.engine.link.Join;
import dev.optime.engine.link.LinkReply;
import dev.optime.engine.link.Query;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Matches a shard's replies to what was asked of it. Its lane owns it. */
final class Link implements Wire.Listener {
  /** Hears what answers no request. */
  interface Owner {
    void welcomed(Link link, Reply.Welcome welcome);

    /**
     * It is closed, for the reason that the shard gave if it gave one. Nothing more is answered.
     */
    void lost(Link link, @Nullable Failure reason);

    default void aborted(LinkReply.Aborted news) {}

    default void drained() {}
  }

  final int shard;
  final Wire wire;

  /** What the shard said with its welcome. */
  LinkReply.Admitted admitted = new LinkReply.Admitted(Right.NONE, 0);

  private final Owner owner;

  /** By stream, in the order of the requests. */
  private final Map<Integer, ArrayDeque<Asked>> asked = new HashMap<>();

  private final Map<Long, Consumer<Reply>> calls = new HashMap<>();
  private long lastTag;

  private boolean closed;

  /** For a read, it gathers the values, which may come in several frames. */
  private record Asked(Consumer<Reply> then, int keys, List<byte @Nullable []> values) {}

  Link(Wire.Dialer dialer, Join join, Owner owner) {
    this.shard = join.shard();
    this.owner = owner;
    this.wire = dialer.dial(join, this);
  }

  /** Sends a request that has no reply. */
  void tell(int stream, Request request) {
    if (!closed) {
      wire.send(stream, request);
    }
  }

  void ask(int stream, Request request, Consumer<Reply> then) {
    int keys = request instanceof Request.Read read ? read.keys().size() : 0;
    asked
        .computeIfAbsent(stream, unused -> new ArrayDeque<>(1))
        .add(new Asked(then, keys, new ArrayList<>(0)));
    tell(stream, request);
  }

  void call(Query query, Consumer<Reply> then) {
    calls.put(++lastTag, then);
    tell(Protocol.CONTROL_STREAM, new Query.Call(lastTag, query));
  }

  void close() {
    if (!closed) {
      closed = true;
      wire.close();
    }
  }

  @Override
  public void received(int stream, Reply reply) {
    if (stream != Protocol.CONTROL_STREAM) {
      answered(stream, reply);
    } else if (reply instanceof LinkReply.Answer answer) {
      Consumer<Reply> then = calls.remove(answer.tag());
      if (then != null) {
        then.accept(answer.reply());
      }
    } else if (reply instanceof LinkReply.Aborted news) {
      owner.aborted(news);
    } else if (reply instanceof LinkReply.Admitted terms) {
      admitted = terms;
    } else if (reply instanceof Reply.Welcome welcome) {
      owner.welcomed(this, welcome);
    } else if (!(reply instanceof Reply.Ok)) {
      lose(reply instanceof Failure reason ? reason : null);
    }
  }

  @Override
  public void drained() {
    owner.drained();
  }

  @Override
  public void lost() {
    lose(null);
  }

  private void answered(int stream, Reply reply) {
    ArrayDeque<Asked> queue = asked.get(stream);
    Asked first = queue == null ? null : queue.peek();
    if (queue == null || first == null) {
      lose(new Failure(ErrorCode.INTERNAL, "shard " + shard + " answered what was not asked"));
      return;
    }
    Reply whole = reply;
    if (reply instanceof Reply.Values part && part.values().size() < first.keys) {
      first.values.addAll(part.values());
      if (first.values.size() < first.keys) {
        return;
      }
      whole = new Reply.Values(first.values);
    }
    queue.remove();
    first.then.accept(whole);
  }

  private void lose(@Nullable Failure reason) {
    if (!closed) {
      close();
      owner.lost(this, reason);
    }
  }
}
