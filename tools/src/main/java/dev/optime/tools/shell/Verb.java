package dev.optime.tools.shell;

import java.util.Locale;

/** The shell's own commands. */
enum Verb {
  BEGIN("begin [read-only]", "Opens a transaction. Without one, each statement is its own"),
  READ("read TABLE KEY...", "Shows the values of keys"),
  WRITE("write TABLE KEY VALUE", "Sets a key. The first write makes the table"),
  DELETE("delete TABLE KEY", "Removes a key"),
  ADD("add TABLE KEY DELTA [floor N]", "Adds on the server, and fails below the floor"),
  SCAN(
      "scan TABLE [prefix P | from A to B] [reversed] [limit N]",
      "Shows rows in key order, without B itself"),
  SAVEPOINT("savepoint NAME", "Marks the transaction's writes so far"),
  ROLLBACK("rollback [to NAME]", "Undoes the writes since a savepoint, or else aborts"),
  RELEASE("release NAME", "Forgets a savepoint and the later ones"),
  COMMIT("commit", "Ends the transaction and keeps its writes"),
  ABORT("abort", "Ends the transaction and discards its writes"),
  TABLES("tables", "Lists the tables and their codecs"),
  HELP("help", "Shows this"),
  EXIT("exit", "Leaves, as do quit and Ctrl-D");

  final String usage;
  final String meaning;

  Verb(String usage, String meaning) {
    this.usage = usage;
    this.meaning = meaning;
  }

  static Verb of(Word word) {
    for (Verb verb : values()) {
      if (word.is(verb.word())) {
        return verb;
      }
    }
    if (word.is("quit")) {
      return EXIT;
    }
    throw new Mistake("there is no command " + word, "'help' lists the commands");
  }

  String word() {
    return name().toLowerCase(Locale.ROOT);
  }
}
