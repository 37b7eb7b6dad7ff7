package dev.optime.tools.shell;

import dev.optime.tools.text.SavedText;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;

/** The shell without a person: no prompts, and the first error ends it. */
public final class Script {
  private Script() {}

  /** Runs each statement as it arrives. A transaction that is open at the end is rolled back. */
  public static Exit run(String url, InputStream in, PrintWriter out, PrintWriter err) {
    try (Interpreter interpreter = new Interpreter(url, out)) {
      Exit exit = feed(in, interpreter, err);
      if (!interpreter.session().isOpen()) {
        return exit;
      } else if (exit != Exit.OK) {
        err.println("The open transaction was rolled back.");
        return exit;
      }
      err.println("optime: the script ended inside a transaction, which was rolled back");
      err.println("Hint: end it with 'commit' or 'abort'");
      return Exit.LEFT_OPEN;
    } finally {
      err.flush();
    }
  }

  private static Exit feed(InputStream in, Interpreter interpreter, PrintWriter err) {
    Splitter splitter = new Splitter(interpreter::run);
    Mistake mistake;
    try {
      SavedText text = new SavedText(in);
      for (String line = text.nextLine(); line != null; line = text.nextLine()) {
        splitter.feed(line);
        if (interpreter.exited()) {
          return Exit.OK;
        }
      }
      splitter.finish();
      return Exit.OK;
    } catch (Mistake e) {
      mistake = e;
    } catch (IOException e) {
      mistake =
          new Mistake(SavedText.whyUnreadable(e), "a script is a text file")
              .on(splitter.lineNumber() + 1);
    }
    mistake.report("optime: line " + mistake.line() + ": ", err);
    return mistake.exit();
  }
}
