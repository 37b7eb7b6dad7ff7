package dev.optime.tools;

import dev.optime.engine.scheme.Schemes;
import java.util.Iterator;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Checks the value of a scheme option, and lists the choices for its help. */
final class SchemeName implements ITypeConverter<String>, Iterable<String> {
  @Override
  public String convert(String name) {
    if (!Schemes.names().contains(name)) {
      throw new TypeConversionException(
          "there is no scheme '" + name + "'; choose from " + String.join(", ", this));
    }
    return name;
  }

  @Override
  public Iterator<String> iterator() {
    return Schemes.names().iterator();
  }
}
