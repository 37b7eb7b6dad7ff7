package dev.optime.tools.lab;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Words and numbers as they are written out, the same in every locale. */
final class Text {
  private Text() {}

  /** Makes {@code text} safe in an element or a quoted attribute, of HTML or XML. */
  static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replaceAll("\\p{Cc}", " ");
  }

  /** Rounds for a reader: to three digits, or to a whole number if that has more. */
  static String number(double value) {
    if (!Double.isFinite(value)) {
      return "n/a";
    }
    return value >= 100
        ? format("%,.0f", value)
        : BigDecimal.valueOf(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }

  @SuppressWarnings("AnnotateFormatMethod") // Text blocks with holes are templates, too.
  static String format(String template, Object... values) {
    return String.format(Locale.ROOT, template, values);
  }
}
