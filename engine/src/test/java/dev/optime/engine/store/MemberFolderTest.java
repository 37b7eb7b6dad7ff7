package dev.optime.engine.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.store.MemberFolder.Label;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

@Isolated("It changes the default locale")
class MemberFolderTest {
  @Test
  void theLabelIsTheSameInALocaleWithOtherDigits(@TempDir Path path) throws IOException {
    Locale usual = Locale.getDefault(Locale.Category.FORMAT);
    Locale.setDefault(Locale.Category.FORMAT, Locale.forLanguageTag("ar-EG"));
    try (MemberFolder folder = MemberFolder.claim(path)) {
      folder.label(new Label("a", 0x12, 3));
      assertThat(folder.label()).isEqualTo(new Label("a", 0x12, 3));
    } finally {
      Locale.setDefault(Locale.Category.FORMAT, usual);
    }
  }
}
