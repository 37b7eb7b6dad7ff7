package dev.optime.engine.log;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import java.util.Random;
import org.junit.jupiter.api.Test;

class BacklogTest implements Follower {
  private final Queue<byte[]> expected = new ArrayDeque<>();
  private final Backlog backlog = new Backlog(0);
  private long position;

  @Test
  void recordsOfAnySizeComeOutAsTheyWentInAndOnlyOnceDurable() throws IOException {
    int[] limits = {1, 100, 100, 70_000, 300_000, 6_000_000};
    byte[] noise = new byte[6_001_000];
    Random random = new Random(1);
    random.nextBytes(noise);
    Backlog.Group group = null;
    long durable = 0;
    for (int step = 0; step < 2000 || !expected.isEmpty(); step++) {
      int choice = random.nextInt(5);
      if (choice < 2 && step < 2000) {
        int from = random.nextInt(1000);
        int length = random.nextInt(limits[random.nextInt(limits.length)]);
        byte[] record = Arrays.copyOfRange(noise, from, from + length);
        expected.add(record);
        assertThat(backlog.append(record, length)).isEqualTo(position + expected.size());
      } else if (choice == 2) {
        drain();
        assertThat(position).isEqualTo(durable);
      } else if (group == null) {
        group = backlog.nextGroup();
        assertThat(group == null).isEqualTo(durable == backlog.appendedPosition());
      } else {
        backlog.synced(group);
        durable = group.lastPosition();
        group = null;
      }
    }
  }

  @Test
  void aFollowerThatLagsCongestsTheLogUntilItDrains() throws IOException {
    byte[] record = new byte[1 << 20];
    for (int i = 0; i < Backlog.MAX_UNDRAINED_BYTES / record.length; i++) {
      assertThat(backlog.congested()).isFalse();
      expected.add(record);
      backlog.append(record, record.length);
      backlog.synced(backlog.nextGroup());
    }
    assertThat(backlog.congested()).isTrue();
    assertThat(drain()).as("announcements that congestion ended").isEqualTo(1);
    assertThat(backlog.congested()).isFalse();
  }

  private int drain() throws IOException {
    int announcements = 0;
    while (backlog.undrainedBytes() > 0) {
      Backlog.Span span = backlog.nextDurable();
      span.feed(this, 0);
      announcements += backlog.drained(span) ? 1 : 0;
    }
    return announcements;
  }

  @Override
  public long position() {
    return position;
  }

  @Override
  public void accept(byte[] bytes, int offset, int length) {
    byte[] record = expected.remove();
    assertThat(Arrays.mismatch(record, 0, record.length, bytes, offset, offset + length))
        .isEqualTo(-1);
    position++;
  }

  @Override
  public void checkpoint() {}
}
