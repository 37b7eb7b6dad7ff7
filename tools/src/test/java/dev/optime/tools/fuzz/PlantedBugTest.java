package dev.optime.tools.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.engine.log.Follower;
import dev.optime.sql.Command;
import dev.optime.tools.fuzz.FrameTarget.Decoder;
import dev.optime.wire.Message;
import dev.optime.wire.Reply;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Shows that each oracle can fail, and that Jazzer finds a bug that no seed shows. */
class PlantedBugTest {

  @Test
  void jazzerFindsWhatNoSeedShows(@TempDir Path folder) throws Exception {
    Campaign.needle().seeds().forEach(Campaign.needle()::check);
    Campaign.Result result = Campaign.run(Campaign.NEEDLE, folder, 1, "-runs=1000000");
    assertThat(result.passed()).isFalse();
    assertThat(result.output()).contains("but the kit says");
  }

  @Test
  void aReplyThatLosesAFlagIsCaught() {
    caught(
        FrameTarget.with(
            false, m -> m instanceof Reply.Rows page ? new Reply.Rows(false, page.rows()) : m),
        "but the kit says");
  }

  @Test
  void aDecoderThatMindsTheSplitIsCaught() {
    Target target =
        new FrameTarget(
            true,
            () ->
                new Decoder() {
                  @Override
                  void feed(ByteBuffer piece) {
                    if (piece.remaining() > 1) {
                      super.feed(piece);
                    }
                  }
                });
    caught(target, "but when split");
  }

  @Test
  void aDecoderThatTrustsALengthIsCaught() {
    Target target =
        new FrameTarget(
            false,
            () ->
                new Decoder() {
                  @Override
                  Message decode(boolean request) {
                    Message message = super.decode(request);
                    if (message instanceof Reply.Welcome welcome) {
                      frames.feed(ByteBuffer.allocate(welcome.maxFrameBytes()).limit(0));
                    }
                    return message;
                  }
                });
    caught(target, "allocated");
  }

  @Test
  void aRecoveryThatIgnoresDamageIsCaught() {
    caught(
        new LogTarget(
            (folder, follower) -> {
              try {
                LogTarget.open(folder, follower);
              } catch (IOException e) {
                if (!e.getMessage().contains("later ones exist")) {
                  throw e;
                }
                follower.checkpoint();
              }
            }),
        "drops later groups silently");
  }

  @Test
  void aReplayThatChangesARecordIsCaught() {
    caught(
        new LogTarget(
            (folder, follower) ->
                LogTarget.open(
                    folder,
                    new Follower() {
                      @Override
                      public long position() {
                        return follower.position();
                      }

                      @Override
                      public void accept(byte[] bytes, int offset, int length) throws IOException {
                        boolean clear = (bytes[offset] & 1) != 0;
                        follower.accept(bytes, offset, clear ? 0 : length);
                      }

                      @Override
                      public void checkpoint() throws IOException {
                        follower.checkpoint();
                      }
                    })),
        "table 0 holds");
  }

  @Test
  void aParserThatMindsTheSpellingIsCaught() {
    caught(new SqlTarget(text -> Command.parse(text.replace("NOT NULL", ""))), "respelt");
    caught(new SqlTarget(text -> Command.parse(text.replace("?", "1"))), "miscounts");
  }

  private static void caught(Target target, String finding) {
    assertThatThrownBy(() -> target.seeds().forEach(target::check))
        .isInstanceOf(AssertionError.class)
        .hasMessageContaining(finding);
  }
}
