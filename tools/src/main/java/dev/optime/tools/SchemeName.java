package dev.optime.tools;

import dev.optime.engine.scheme.Schemes;
import java.util.Iterator;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Checks the value of a scheme option, and lists the choices for its help. */
final class SchemeName implements ITypeConverter<String>, Iterable<String> {
  static final String HELP =
      "One of ${COMPLETION-CANDIDATES}. Options may follow a colon, as in forward:policy=wait or"
          + " locking:wait-limit=500,escalation=100.";

  @Override
  public String convert(String text) {
    String name = text.split(":", 2)[0];
    if (!Schemes.names().contains(name)) {
      throw new TypeConversionException(
          "there is no scheme '" + name + "'; choose from " + String.join(", ", this));
    }
    try {
      Schemes.create(text);
    } catch (IllegalArgumentException e) {
      throw new TypeConversionException(e.getMessage());
    }
    return text;
  }

  @Override
  public Iterator<String> iterator() {
    return Schemes.names().iterator();
  }
}
