package dev.optime.engine.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.engine.cluster.RaftEntry.Kind;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The rule that makes a Raft log behave like a single server's. */
class MarkTest {
  @Test
  void onlyAnUnbrokenPrefixOfTheLatestTenureTakesEffect() {
    assertThat(taken("7:1", "7:0", "7:1", "7:3", "7:4"))
        .as("after a refused entry")
        .containsExactly("7:0", "7:1");
    assertThat(taken("7:0", "7:1", "9:0", "7:2", "9:1", "9:1"))
        .as("from a deposed leader, and twice")
        .containsExactly("7:0", "7:1", "9:0", "9:1");
  }

  @Test
  void onlyTheNextRosterTakesEffect() {
    Mark mark = Mark.EMPTY.after(roster(1, "a=h:1:2"));
    assertThat(mark.roster().members()).containsExactly(Member.parse("a=h:1:2"));
    assertThat(mark.after(roster(1, "b=h:3:4"))).isNull();
    assertThat(mark.after(roster(3, "b=h:3:4"))).isNull();
  }

  @Test
  void itsFileComesBackWholeOrIsRefused(@TempDir Path folder) throws IOException {
    Mark mark = new Mark(-5, 12, new Roster(3, Member.parseAll("a=[::1]:1:2, b=h:3:4")));
    Path file = folder.resolve("mark");
    mark.write(file);
    assertThat(Mark.read(file)).isEqualTo(mark);
    byte[] bytes = Files.readAllBytes(file);
    bytes[9] ^= 1;
    Files.write(file, bytes);
    assertThatThrownBy(() -> Mark.read(file)).hasMessageContaining("is damaged");
  }

  private static List<String> taken(String... entries) {
    List<String> taken = new ArrayList<>();
    Mark mark = Mark.EMPTY;
    for (String entry : entries) {
      int sequence = entry.charAt(2) - '0';
      Mark next =
          mark.after(
              new RaftEntry(
                  sequence == 0 ? Kind.START : Kind.RECORDS,
                  entry.charAt(0) - '0',
                  sequence,
                  ByteString.EMPTY));
      if (next != null) {
        mark = next;
        taken.add(entry);
      }
    }
    return taken;
  }

  private static RaftEntry roster(long version, String members) {
    WireWriter body = new WireWriter();
    new Roster(version, Member.parseAll(members)).write(body);
    return new RaftEntry(Kind.ROSTER, 0, 0, ByteString.copyFrom(body.array(), 0, body.size()));
  }
}
