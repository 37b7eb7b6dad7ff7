package dev.optime.tools;

import dev.optime.Admin.TableInfo;
import dev.optime.Codec;
import dev.optime.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code optime table}. */
@Command(
    name = "table",
    description = "Creates, lists and drops the tables of the database that a URL names.",
    footer = {
      "  optime table create optime://localhost/main accounts string long",
      "  optime table list optime://localhost/main"
    })
final class TableCommand {
  private static final String CODECS = "bytes, string, long, or the name of an application's own.";

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Command(
      description = "Creates an empty table, and fixes its codecs.",
      footer = "  optime table create optime://localhost/main accounts string long")
  void create(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "NAME", description = "The new table.") String name,
      @Parameters(index = "2", paramLabel = "KEY_CODEC", description = CODECS) String keyCodec,
      @Parameters(index = "3", paramLabel = "VALUE_CODEC", description = CODECS)
          String valueCodec) {
    url.administer(admin -> admin.createTable(Table.of(name, named(keyCodec), named(valueCodec))));
  }

  @Command(
      description = "Prints each table, its key codec and its value codec, with tabs between them.",
      footer = "  optime table list optime://localhost/main")
  void list(@Mixin ServerUrl url) {
    url.administer(
        admin -> {
          for (TableInfo each : admin.tables()) {
            String row = ServerUrl.row(each.name(), each.keyCodec(), each.valueCodec());
            spec.commandLine().getOut().println(row);
          }
        });
  }

  @Command(
      description = "Drops a table, once the read-write transactions that use it have ended.",
      footer = "  optime table drop optime://localhost/main accounts")
  void drop(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "NAME", description = "The table.") String name) {
    url.administer(admin -> admin.dropTable(name));
  }

  /** Only a codec's name reaches the server, so the bytes of any can stand in for it. */
  private static Codec<byte[]> named(String codec) {
    return Codec.of(codec, Codec.BYTES::encode, Codec.BYTES::decode);
  }
}
