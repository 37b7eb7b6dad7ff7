package dev.optime.tools.soak;

import dev.optime.tools.process.Child;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** The troubles that a server process should live through. One thread owns it. */
final class Faults {
  private enum Kind {
    CUT,
    STALL,
    FREEZE,
    VANISHED_TRANSACTION,
    SILENT_TRANSACTION,
    GARBAGE,
    HALF_A_FRAME,
    DEAF_CLIENT
  }

  private final Relay relay;
  private final int port;
  private final Random random;
  private final Map<Kind, Integer> counts = new EnumMap<>(Kind.class);
  private final List<Wire> lingering = new ArrayList<>();

  Faults(Relay relay, int port, long seed) {
    this.relay = relay;
    this.port = port;
    this.random = new Random(seed);
  }

  /** Causes one. Those that last do so for up to {@code maxMillis}, or until {@link #clear}. */
  void strike(ProcessHandle server, long maxMillis) throws IOException, InterruptedException {
    Kind kind = Kind.values()[random.nextInt(Kind.values().length)];
    counts.merge(kind, 1, Integer::sum);
    switch (kind) {
      case CUT -> relay.cut();
      case STALL -> relay.stall(random.nextLong(maxMillis));
      case FREEZE -> freeze(server, random.nextLong(maxMillis));
      case VANISHED_TRANSACTION -> abandon(random.nextInt(Tellers.ACCOUNT_COUNT)).close();
      // On a real account its lock would stop the tellers until the idle timeout.
      case SILENT_TRANSACTION -> lingering.add(abandon(-1 - lingering.size()));
      case GARBAGE -> garbage();
      case HALF_A_FRAME -> halfAFrame();
      case DEAF_CLIENT -> deafClient();
    }
  }

  /** Closes the sockets that it has left open. */
  void clear() throws IOException {
    for (Wire wire : lingering) {
      wire.close();
    }
    lingering.clear();
  }

  @Override
  public String toString() {
    return counts.toString();
  }

  private static void freeze(ProcessHandle server, long millis) throws InterruptedException {
    signal(server, "STOP");
    try {
      Thread.sleep(millis);
    } finally {
      signal(server, "CONT");
    }
  }

  private static void signal(ProcessHandle server, String name) {
    Child.run("kill", List.of("sh", "-c", "kill -" + name + " " + server.pid()), Path.of("."));
  }

  /** Writes a balance that would spoil the total if it ever landed. */
  private Wire abandon(long account) throws IOException {
    Wire wire = Wire.open(port, Tellers.ACCOUNTS.name(), Protocol.LONG_CODEC);
    byte[] key = Protocol.encodeLong(account);
    wire.add(
        1,
        new Request.Begin(false, 0),
        new Request.Read(0, true, List.of(key)),
        new Request.Write(0, key, Protocol.encodeLong(Tellers.TOTAL)));
    wire.flush();
    wire.expect(Reply.class);
    return wire;
  }

  private void garbage() throws IOException {
    byte[] bytes = new byte[1 + random.nextInt(2000)];
    random.nextBytes(bytes);
    Wire wire = random.nextBoolean() ? new Wire(port) : memos();
    lingering.add(wire);
    wire.send(bytes);
  }

  private void halfAFrame() throws IOException {
    WireWriter frame = new WireWriter();
    frame.frame(1, new Request.Write(0, Protocol.encodeLong(0), new byte[1 << 20]));
    Wire wire = memos();
    lingering.add(wire);
    wire.send(Arrays.copyOf(frame.array(), frame.size() / 2));
  }

  private void deafClient() throws IOException {
    Wire wire = memos();
    lingering.add(wire);
    wire.add(1, new Request.Begin(true, 0));
    for (int i = 0; i < 100; i++) {
      wire.add(1, new Request.Scan(0, false, new byte[0], null, 1000));
    }
    wire.flush();
  }

  private Wire memos() throws IOException {
    return Wire.open(port, Tellers.MEMOS.name(), Protocol.BYTES_CODEC);
  }
}
