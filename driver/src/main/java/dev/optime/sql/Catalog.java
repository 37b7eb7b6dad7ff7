package dev.optime.sql;
import dev.optime.*;
import java.util.List;
/** The tables of a database. */
public final class Catalog {
  public Catalog(Client client) {}
  public List<Schema> tables(Connection connection) { return List.of(); }
}
