package dev.optime.engine.shard;

import dev.optime.engine.access.Right;
import dev.optime.engine.link.Join;
import dev.optime.engine.link.Query;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An agent's links, which are opened when they are needed and again when they are lost. What waits
 * here is bounded by the branches and decisions that a shard may hold. The agent's lane owns it.
 */
final class Contacts {
  private final Wire.Dialer dialer;
  private final List<Contact> contacts = new ArrayList<>();

  /** Not a record, since two that are alike are still two. */
  private static final class Message {
    final Query query;
    final Consumer<Reply> then;

    Message(Query query, Consumer<Reply> then) {
      this.query = query;
      this.then = then;
    }
  }

  Contacts(Wire.Dialer dialer, int shards) {
    this.dialer = dialer;
    IntStream.range(0, shards).forEach(shard -> contacts.add(new Contact(shard)));
  }

  List<Integer> shards() {
    return IntStream.range(0, contacts.size()).boxed().toList();
  }

  /** Sends a query to whoever leads a shard, until one of them answers. */
  void insist(int shard, Query query, Consumer<Reply> then) {
    contacts.get(shard).add(new Message(query, then));
  }

  void tick() {
    contacts.forEach(Contact::dialIfNeeded);
  }

  private final class Contact implements Link.Owner {
    private final int shard;
    private final Set<Message> unanswered = new LinkedHashSet<>();
    private @Nullable Link link;
    private boolean welcomed;

    Contact(int shard) {
      this.shard = shard;
    }

    void add(Message message) {
      unanswered.add(message);
      if (link != null && welcomed) {
        send(link, message);
      }
    }

    void dialIfNeeded() {
      if (link == null && !unanswered.isEmpty()) {
        link =
            new Link(
                dialer, Join.vouched(shard, Protocol.DEFAULT_DATABASE, "", 0, Right.ADMIN), this);
      }
    }

    @Override
    public void welcomed(Link opened, Reply.Welcome welcome) {
      welcomed = true;
      unanswered.forEach(message -> send(opened, message));
    }

    @Override
    public void lost(Link closed, @Nullable Failure reason) {
      link = null;
      welcomed = false;
    }

    private void send(Link open, Message message) {
      open.call(
          message.query,
          reply -> {
            unanswered.remove(message);
            message.then.accept(reply);
          });
    }
  }
}
