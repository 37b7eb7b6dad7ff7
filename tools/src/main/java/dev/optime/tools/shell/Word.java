package dev.optime.tools.shell;

import dev.optime.tools.text.Printable;

/** A word of a command, without its quotes. */
record Word(Kind kind, String text) {
  private static final int MAX_QUOTED_CHARACTERS = 60;

  enum Kind {
    BARE,
    QUOTED,
    /** Bytes, as in {@code x'00ff'}. The text is their digits. */
    HEX
  }

  boolean is(String keyword) {
    return kind == Kind.BARE && text.equalsIgnoreCase(keyword);
  }

  /** Writes text so that it reads back as one word. */
  static String quote(String text) {
    return '"' + Printable.escape(text.replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
  }

  /** Names it in a message. */
  @Override
  public String toString() {
    boolean brief = text.length() <= MAX_QUOTED_CHARACTERS;
    return "'" + (brief ? text : text.substring(0, MAX_QUOTED_CHARACTERS) + "...") + "'";
  }
}
