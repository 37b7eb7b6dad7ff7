package dev.optime.engine.entry;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.wire.Protocol;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ShortcutsTest {
  @Test
  void findsNearlyEveryEntryWhenAsFullAsItGets() {
    Shortcuts shortcuts = new Shortcuts(5000);
    List<Entry> entries = new ArrayList<>();
    while (shortcuts.suits(Math.max(5000, entries.size()))) {
      Entry entry = new Entry(null, Protocol.encodeLong(entries.size()));
      entries.add(entry);
      shortcuts.add(entry, Shortcuts.hash(entry.key()));
    }

    long found =
        entries.stream()
            .filter(entry -> shortcuts.find(entry.key(), Shortcuts.hash(entry.key())) == entry)
            .count();

    assertThat(found).isGreaterThan(entries.size() * 98L / 100);
  }

  @Test
  void neverGivesAnotherKeysEntryThoughAllHashesCollide() {
    Shortcuts shortcuts = new Shortcuts(100);
    for (long number = 0; number < 100; number++) {
      Entry entry = new Entry(null, Protocol.encodeLong(number));
      assertThat(shortcuts.find(entry.key(), 7)).isNull();
      shortcuts.add(entry, 7);
      assertThat(shortcuts.find(entry.key(), 7)).isSameAs(entry);
    }
    byte[] last = Protocol.encodeLong(99);
    shortcuts.remove(shortcuts.find(last, 7), 7);
    assertThat(shortcuts.find(last, 7)).isNull();
  }
}
