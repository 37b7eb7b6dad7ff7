package dev.optime.jdbc;

import dev.optime.client.UrlText;
import dev.optime.sql.Catalog;
import dev.optime.sql.Column;
import dev.optime.sql.Schema;
import dev.optime.sql.Type;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Describes the tables that one connection can see. There are no catalogs and no schemas. */
final class JdbcMetaData extends BasicMetaData {
  private static final String TABLE = "TABLE";

  private final JdbcConnection connection;

  JdbcMetaData(JdbcConnection connection) {
    this.connection = connection;
  }

  @Override
  public Connection getConnection() {
    return connection;
  }

  @Override
  public String getURL() {
    return "jdbc:" + connection.control.endpoint.url;
  }

  @Override
  public String getUserName() {
    String user = connection.control.endpoint.url.option(UrlText.USER);
    return user == null ? "" : user;
  }

  @Override
  public boolean usesLocalFiles() {
    return getURL().startsWith("jdbc:optime:file:");
  }

  @Override
  public ResultSet getTableTypes() throws SQLException {
    return listing("TABLE_TYPE").add(TABLE).result();
  }

  @Override
  public ResultSet getTables(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String name,
      String @Nullable [] types)
      throws SQLException {
    Listing out =
        listing(
            "TABLE_CAT TABLE_SCHEM TABLE_NAME TABLE_TYPE REMARKS TYPE_CAT TYPE_SCHEM"
                + " TYPE_NAME SELF_REFERENCING_COL_NAME REF_GENERATION");
    if (types == null || Arrays.stream(types).anyMatch(TABLE::equalsIgnoreCase)) {
      for (Schema table : tables(catalog, schema, like(name))) {
        out.add(null, null, table.name(), TABLE, table.isNative() ? "native table" : null);
      }
    }
    return out.result();
  }

  @Override
  public ResultSet getColumns(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String name,
      @Nullable String columnName)
      throws SQLException {
    Listing out =
        listing(
            "TABLE_CAT TABLE_SCHEM TABLE_NAME COLUMN_NAME DATA_TYPE:int TYPE_NAME"
                + " COLUMN_SIZE:int BUFFER_LENGTH:int DECIMAL_DIGITS:int NUM_PREC_RADIX:int"
                + " NULLABLE:int REMARKS COLUMN_DEF SQL_DATA_TYPE:int SQL_DATETIME_SUB:int"
                + " CHAR_OCTET_LENGTH:int ORDINAL_POSITION:int IS_NULLABLE SCOPE_CATALOG"
                + " SCOPE_SCHEMA SCOPE_TABLE SOURCE_DATA_TYPE:short IS_AUTOINCREMENT"
                + " IS_GENERATEDCOLUMN");
    Predicate<String> wanted = like(columnName);
    for (Schema table : tables(catalog, schema, like(name))) {
      for (int i = 0; i < table.columns().size(); i++) {
        Column column = table.columns().get(i);
        Type type = column.type();
        if (wanted.test(column.name())) {
          out.add(
              null,
              null,
              table.name(),
              column.name(),
              type.jdbcType(),
              type.name(),
              column.precision(),
              null,
              column.scale(),
              radix(type),
              column.nullable() ? columnNullable : columnNoNulls,
              null,
              null,
              null,
              null,
              octets(column),
              i + 1,
              column.nullable() ? "YES" : "NO",
              null,
              null,
              null,
              null,
              "NO",
              "NO");
        }
      }
    }
    return out.result();
  }

  @Override
  public ResultSet getPrimaryKeys(
      @Nullable String catalog, @Nullable String schema, @Nullable String name)
      throws SQLException {
    Listing out = listing("TABLE_CAT TABLE_SCHEM TABLE_NAME COLUMN_NAME KEY_SEQ:short PK_NAME");
    for (Schema table : tables(catalog, schema, exactly(name))) {
      List<Column> key = key(table);
      for (Column column : key.stream().sorted(Comparator.comparing(Column::name)).toList()) {
        out.add(null, null, table.name(), column.name(), key.indexOf(column) + 1, keyName(table));
      }
    }
    return out.result();
  }

  @Override
  public ResultSet getIndexInfo(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String name,
      boolean unique,
      boolean approximate)
      throws SQLException {
    Listing out =
        listing(
            "TABLE_CAT TABLE_SCHEM TABLE_NAME NON_UNIQUE:boolean INDEX_QUALIFIER"
                + " INDEX_NAME TYPE:short ORDINAL_POSITION:short COLUMN_NAME ASC_OR_DESC"
                + " CARDINALITY:long PAGES:long FILTER_CONDITION");
    for (Schema table : tables(catalog, schema, exactly(name))) {
      int position = 0;
      for (Column column : key(table)) {
        out.add(
            null,
            null,
            table.name(),
            false,
            null,
            keyName(table),
            tableIndexClustered,
            ++position,
            column.name(),
            "A");
      }
    }
    return out.result();
  }

  @Override
  public ResultSet getBestRowIdentifier(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String name,
      int scope,
      boolean nullable)
      throws SQLException {
    Listing out = listing(ROW_IDENTIFIER);
    for (Schema table : tables(catalog, schema, exactly(name))) {
      for (Column column : key(table)) {
        out.add(
            bestRowSession,
            column.name(),
            column.type().jdbcType(),
            column.type().name(),
            column.precision(),
            null,
            column.scale(),
            bestRowNotPseudo);
      }
    }
    return out.result();
  }

  @Override
  public ResultSet getTypeInfo() throws SQLException {
    Listing out =
        listing(
            "TYPE_NAME DATA_TYPE:int PRECISION:int LITERAL_PREFIX LITERAL_SUFFIX"
                + " CREATE_PARAMS NULLABLE:short CASE_SENSITIVE:boolean SEARCHABLE:short"
                + " UNSIGNED_ATTRIBUTE:boolean FIXED_PREC_SCALE:boolean AUTO_INCREMENT:boolean"
                + " LOCAL_TYPE_NAME MINIMUM_SCALE:short MAXIMUM_SCALE:short SQL_DATA_TYPE:int"
                + " SQL_DATETIME_SUB:int NUM_PREC_RADIX:int");
    for (Type type :
        Arrays.stream(Type.values()).sorted(Comparator.comparing(Type::jdbcType)).toList()) {
      String prefix =
          switch (type) {
            case VARCHAR, UUID -> "'";
            case VARBINARY -> "X'";
            case DATE, TIMESTAMP -> type + " '";
            default -> null;
          };
      String parameters =
          switch (type) {
            case VARCHAR, VARBINARY -> "length";
            case DECIMAL -> "precision,scale";
            case TIMESTAMP -> "scale";
            default -> null;
          };
      int maxScale = type == Type.DECIMAL ? type.maxPrecision() : type == Type.TIMESTAMP ? 9 : 0;
      out.add(
          type.name(),
          type.jdbcType(),
          type.maxPrecision(),
          prefix,
          prefix == null ? null : "'",
          parameters,
          typeNullable,
          type == Type.VARCHAR,
          typePredBasic,
          false,
          type == Type.DECIMAL,
          false,
          null,
          0,
          maxScale,
          null,
          null,
          radix(type));
    }
    return out.result();
  }

  @Override
  Listing listing(String header) throws SQLException {
    connection.checkOpen();
    return new Listing(new JdbcStatement(connection), header);
  }

  private List<Schema> tables(
      @Nullable String catalog, @Nullable String schema, Predicate<String> name)
      throws SQLException {
    if ((catalog != null && !catalog.isEmpty()) || !like(schema).test("")) {
      return List.of();
    }
    Catalog all = connection.control.endpoint.catalog();
    return connection.inspect((session, transaction) -> all.tables(transaction)).stream()
        .filter(table -> name.test(table.name()))
        .sorted(Comparator.comparing(Schema::name))
        .toList();
  }

  private static List<Column> key(Schema table) {
    return table.key().stream().map(table.columns()::get).toList();
  }

  private static String keyName(Schema table) {
    return table.name() + "_pkey";
  }

  private static @Nullable Integer radix(Type type) {
    return type.isNumeric() ? 10 : null;
  }

  private static @Nullable Integer octets(Column column) {
    return switch (column.type()) {
      case VARCHAR -> BasicStatement.narrow(4L * column.precision());
      case VARBINARY -> column.precision();
      default -> null;
    };
  }

  private static Predicate<String> exactly(@Nullable String name) {
    return name == null ? any -> true : name::equals;
  }

  private static Predicate<String> like(@Nullable String pattern) {
    return pattern == null ? any -> true : name -> matches(pattern, name);
  }

  /** Matches {@code %}, {@code _} and their escapes without backtracking, as a regex would need. */
  private static boolean matches(String pattern, String name) {
    int[] text = name.codePoints().toArray();
    int[] symbols = pattern.codePoints().toArray();
    boolean[] prefixMatches = new boolean[text.length + 1];
    prefixMatches[0] = true;
    for (int p = 0; p < symbols.length; p++) {
      boolean escaped = symbols[p] == '\\' && p + 1 < symbols.length;
      int symbol = symbols[escaped ? ++p : p];
      if (symbol == '%' && !escaped) {
        for (int i = 1; i <= text.length; i++) {
          prefixMatches[i] |= prefixMatches[i - 1];
        }
        continue;
      }
      for (int i = text.length; i > 0; i--) {
        prefixMatches[i] =
            prefixMatches[i - 1] && (symbol == text[i - 1] || (symbol == '_' && !escaped));
      }
      prefixMatches[0] = false;
    }
    return prefixMatches[text.length];
  }
}
