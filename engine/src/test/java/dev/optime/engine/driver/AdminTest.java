package dev.optime.engine.driver;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Admin;
import dev.optime.Admin.DatabaseInfo;
import dev.optime.Admin.TableInfo;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.Server;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class AdminTest extends DriverFixture {
  private static final Table<Long, String> RETYPED = Table.of("accounts", Codec.LONG, Codec.STRING);

  @Test
  void databasesAndTablesAreKeptApartAndSurviveARestart() throws Exception {
    Client main = startDurable();
    Admin admin = main.admin();
    admin.createDatabase("shop", "backward");
    admin.createDatabase("gone");
    admin.changeScheme("shop", "locking:wait-limit=500");
    main.connection().write(ACCOUNTS, "a", 1L);
    main.connection().write(BLOBS, "b", new byte[1]);
    admin.dropTable("blobs");
    to("shop").admin().createTable(RETYPED);
    to("gone").connection().write(ACCOUNTS, "a", 2L);
    admin.dropDatabase("gone");
    restart();

    main = direct();
    assertThat(main.admin().databases())
        .containsExactly(
            new DatabaseInfo("main", "adaptive"),
            new DatabaseInfo("shop", "locking:wait-limit=500"));
    assertThat(main.admin().tables()).containsExactly(new TableInfo("accounts", "string", "long"));
    assertThat(to("shop").admin().tables())
        .containsExactly(new TableInfo("accounts", "long", "string"));
    assertFails(ErrorCode.CODEC_MISMATCH, () -> balance(to("shop"), "a"));
    assertThat(balance(main, "a")).isEqualTo(1);
    assertThat(main.connection().read(BLOBS, "b")).isNull();
    main.admin().createDatabase("gone");
    assertThat(balance(to("gone"), "a")).isNull();
  }

  @Test
  void mistakesAreNamedAndChangeNothing() throws Exception {
    Client client = start();
    Admin admin = client.admin();
    admin.createTable(ACCOUNTS);
    assertThat(client.connection().read(BLOBS, "only read")).isNull();
    assertFails(ErrorCode.ALREADY_EXISTS, () -> admin.createTable(RETYPED));
    assertFails(ErrorCode.ALREADY_EXISTS, () -> admin.createDatabase("main", "locking"));
    assertFails(ErrorCode.NO_SUCH_TABLE, () -> admin.dropTable("blobs"));
    assertFails(ErrorCode.NO_SUCH_DATABASE, () -> admin.dropDatabase("absent"));
    assertFails(ErrorCode.NO_SUCH_DATABASE, () -> admin.changeScheme("absent", "locking"));
    assertFails(ErrorCode.INVALID_ARGUMENT, () -> admin.dropDatabase("main"));
    assertFails(ErrorCode.INVALID_ARGUMENT, () -> admin.createDatabase("x".repeat(20 << 20)));
    assertFails(ErrorCode.INVALID_ARGUMENT, () -> admin.createDatabase("new", "hopeful"));
    assertThat(
            assertFails(
                ErrorCode.INVALID_ARGUMENT, () -> admin.changeScheme("main", "locking:wait=1")))
        .hasMessageContaining("wait-limit");
    assertThat(admin.databases()).containsExactly(new DatabaseInfo("main", "adaptive"));
    assertThat(admin.tables()).containsExactly(new TableInfo("accounts", "string", "long"));
    client.close();
    assertFails(ErrorCode.INVALID_STATE, admin::tables);
  }

  @Test
  void longListingsComeWholeAndInTheOrderOfTheirBytes() throws Exception {
    Admin admin = start().admin();
    List<String> names = new ArrayList<>();
    IntStream.range(1000, 1511).forEach(i -> names.add("n" + i));
    names.addAll(List.of(Character.toString(0xFF21), Character.toString(0x1F600)));
    for (String name : names) {
      admin.createDatabase(name);
      admin.createTable(Table.of(name, Codec.BYTES, Codec.BYTES));
    }
    assertThat(admin.tables().stream().map(TableInfo::name)).isEqualTo(names);
    assertThat(admin.databases().stream().skip(1).map(DatabaseInfo::name)).isEqualTo(names);
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void aDropFallsBetweenTheTransactionsAroundIt(String scheme) throws Exception {
    Client client = start(scheme);
    Connection user = client.connection();
    user.write(ACCOUNTS, "a", 1L);
    Connection snapshot = client.connection();
    snapshot.beginReadOnly();
    snapshot.flush();
    Connection late = client.connection();
    late.begin();
    late.flush();
    user.begin();
    increment(user, "a");
    Future<?> drop = threads.submit(() -> client.admin().dropTable("accounts"));
    user.commit();
    await(drop);

    assertThat(balance(client, "a")).isNull();
    user.write(RETYPED, 7L, "seven");
    assertThat(user.read(RETYPED, 7L)).isEqualTo("seven");
    OptimeException lost = assertFails(ErrorCode.CONFLICT, () -> late.read(ACCOUNTS, "a"));
    assertThat(lost).hasMessageContaining("table accounts was dropped");
    client.admin().dropTable("accounts");
    assertThat(snapshot.scan(ACCOUNTS, Range.all())).containsExactly(Map.entry("a", 1L));
  }

  @Test
  void aDropThatTimesOutIsWithdrawn() throws Exception {
    Client client = start();
    client.admin().createTable(ACCOUNTS);
    Connection holder = client.connection();
    holder.begin();
    increment(holder, "a");
    Admin hasty = connect(server.url() + "?timeoutMillis=700").admin();
    assertFails(ErrorCode.OUTCOME_UNKNOWN, () -> hasty.dropTable("accounts"));
    client.run(tx -> increment(tx, "b")); // It would queue behind a drop that was still waiting.
    holder.commit();
    assertThat(balance(client, "a")).isEqualTo(1);
  }

  @Test
  void aDroppedDatabaseFailsItsClientsEvenWhenTheNameIsBack() throws Exception {
    Admin admin = start(Server.builder().memoryOnly().set("eventLoops", "2")).admin();
    admin.createDatabase("shop");
    Client old = to("shop");
    Connection writer = old.connection();
    writer.write(ACCOUNTS, "a", 1L);
    writer.begin();
    increment(writer, "a");
    Connection snapshot = to("shop").connection();
    snapshot.beginReadOnly();
    snapshot.flush();
    admin.dropDatabase("shop");
    admin.createDatabase("shop");

    assertFails(ErrorCode.NO_SUCH_DATABASE, writer::commit);
    assertFails(ErrorCode.NO_SUCH_DATABASE, () -> snapshot.read(ACCOUNTS, "a"));
    assertThat(assertFails(ErrorCode.NO_SUCH_DATABASE, () -> old.run(tx -> increment(tx, "a"))))
        .hasMessage("the database shop has been dropped");
    assertFails(ErrorCode.NO_SUCH_DATABASE, () -> old.admin().tables());
    assertFails(ErrorCode.NO_SUCH_DATABASE, () -> old.admin().createTable(BLOBS));
    assertFails(ErrorCode.NO_SUCH_DATABASE, () -> old.admin().dropTable("accounts"));
    assertThat(to("shop").admin().tables()).isEmpty();
  }

  private Client to(String database) {
    return connect(server.url().replace("/main", "/" + database));
  }
}
