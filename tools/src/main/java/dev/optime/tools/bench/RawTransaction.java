package dev.optime.tools.bench;

import static dev.optime.wire.Protocol.decodeLong;
import static dev.optime.wire.Protocol.encodeLong;

import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One piece of work as frames, through all its attempts. Its {@link RawClient} owns it. */
final class RawTransaction {
  /** The handle that the accounts are bound to. */
  static final int TABLE = 0;

  private static final long NO_FLOOR = Long.MIN_VALUE;

  final Work work;
  final long startNanos;
  private final RawSocket socket;
  private final int stream;
  private final long commitNumber;
  private final List<byte @Nullable []> balances = new ArrayList<>();
  private int rowsRead;
  private int losses;
  private boolean committing;

  RawTransaction(RawSocket socket, int stream, long commitNumber, Work work, long startNanos) {
    this.socket = socket;
    this.stream = stream;
    this.commitNumber = commitNumber;
    this.work = work;
    this.startNanos = startNanos;
  }

  int attempts() {
    return losses + 1;
  }

  /** Sends all of an attempt that can go before its first reply. */
  void attempt() {
    balances.clear();
    rowsRead = 0;
    committing = false;
    send(new Request.Begin(work instanceof Work.Lookup, false, losses));
    if (work instanceof Work.Transfer transfer) {
      read(transfer.keys());
    } else if (work instanceof Work.Lookup lookup) {
      read(lookup.keys());
      send(new Request.Abort()); // A snapshot needs no commit (rule 6.12).
    } else if (work instanceof Work.OneShot move) {
      send(new Request.Add(TABLE, encodeLong(move.from()), -Work.AMOUNT, NO_FLOOR));
      send(new Request.Add(TABLE, encodeLong(move.to()), Work.AMOUNT, NO_FLOOR));
      commit();
    } else {
      scanFrom(encodeLong(((Work.Scan) work).from()));
    }
  }

  /** Takes the next step after a reply, and returns whether the work has committed. */
  boolean hear(Reply reply) throws IOException {
    if (reply instanceof Reply.Ok && committing) {
      return true;
    }
    if (reply instanceof Reply.Values values && work instanceof Work.Lookup lookup) {
      balances.addAll(values.values());
      return balances.size() == lookup.keys().size();
    }
    if (reply instanceof Reply.Values values && work instanceof Work.Transfer transfer) {
      balances.addAll(values.values());
      if (balances.size() == transfer.keys().size()) {
        write(transfer.from(), balance(0) - Work.AMOUNT);
        write(transfer.to(), balance(1) + Work.AMOUNT);
        commit();
      }
    } else if (reply instanceof Reply.Rows page && work instanceof Work.Scan scan) {
      continueScan(scan, page);
    } else if (reply instanceof Reply.Failure failure
        && Reply.Failure.isConflict(failure.code())
        && attempts() < Threads.MAX_ATTEMPTS) {
      if (!committing) {
        send(new Request.Abort());
      }
      losses++;
      attempt();
    } else {
      throw RawSocket.unexpected(reply);
    }
    return false;
  }

  private void continueScan(Work.Scan scan, Reply.Rows page) throws IOException {
    if (page.rows().isEmpty()) {
      throw new IOException("a scan ended after " + rowsRead + " rows");
    }
    rowsRead += page.rows().size();
    byte[] lastKey = page.rows().get(page.rows().size() - 1).key();
    if (page.more() && rowsRead < Work.Scan.ROWS) {
      scanFrom(Arrays.copyOf(lastKey, lastKey.length + 1));
    } else {
      write(scan.insertedKey(rowsRead, decodeLong(lastKey)), 0);
      commit();
    }
  }

  private void read(List<Long> keys) {
    List<byte[]> encoded = new ArrayList<>(keys.size());
    for (long key : keys) {
      encoded.add(encodeLong(key));
    }
    send(new Request.Read(TABLE, false, encoded));
  }

  private void scanFrom(byte[] key) {
    send(new Request.Scan(TABLE, false, key, null, Work.Scan.ROWS - rowsRead));
  }

  private void write(long key, long balance) {
    send(new Request.Write(TABLE, encodeLong(key), encodeLong(balance)));
  }

  /** Numbered as the driver's commits are, so that the server has the same to remember. */
  private void commit() {
    committing = true;
    send(new Request.Commit(commitNumber));
  }

  private long balance(int index) {
    return decodeLong(Objects.requireNonNull(balances.get(index), "an account has vanished"));
  }

  private void send(Request request) {
    socket.send(stream, request);
  }
}
