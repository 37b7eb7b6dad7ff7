package dev.optime.tools.shell;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Optime;
import dev.optime.Table;
import dev.optime.engine.Server;
import java.io.ByteArrayInputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.Charset;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptTest {
  private static final Table<String, String> NOTES = Table.of("notes", Codec.STRING, Codec.STRING);
  private static final Table<String, Long> COUNTS = Table.of("counts", Codec.STRING, Codec.LONG);

  private static Server server;
  private static int databases;

  private String url;
  private Client client;

  private record Outcome(Exit exit, String out, String err) {}

  @BeforeAll
  static void start() {
    server = Server.builder().memoryOnly().port(0).start();
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @BeforeEach
  void connect() {
    String name = "d" + ++databases;
    try (Client main = Optime.connect(server.url())) {
      main.admin().createDatabase(name, "backward");
    }
    url = server.url().replace("/main", "/" + name);
    client = Optime.connect(url);
  }

  @AfterEach
  void disconnect() {
    client.close();
  }

  @Test
  void commandsAndSqlShareATransaction() {
    String out =
        succeed(
            """
            CREATE TABLE people (id INT PRIMARY KEY, -- a comment; with a semicolon
                                 name TEXT, /* and; /* another */ */ owes DECIMAL(9, 2));
            begin
            write counts a 1
            insert into people values (1, 'gone', 0);
            abort
            begin; write counts b 2; savepoint s
            insert into people values (2, 'undone', 0);
            write counts c 3
            rollback to savepoint S
            insert into people values (3, 'O''Neil; # --', 1.5), (4, NULL, NULL);
            add counts b 40 floor 0
            commit
            scan counts
            select * from people
            """);

    assertThat(out)
        .endsWith(
            """
            committed
            key  value
            ---  -----
            b       42
            (1 row)
            id  name          owes
            --  ------------  ----
             3  O'Neil; # --  1.50
             4  NULL          NULL
            (2 rows)
            """);
  }

  @Test
  void aNewTableTakesItsCodecsFromItsFirstWrite() {
    String out =
        succeed("write a 1 x'ff'\nwrite b 007 '5'\nbegin\nadd c k 5\nwrite c 7 8\ntables\ncommit");

    assertThat(out.replaceAll(" +", " "))
        .contains("a native long bytes", "b native string string", "c native string long");
  }

  @Test
  void storedCodecsDecideHowWordsAreRead() {
    Codec<String> json = Codec.of("json", Codec.STRING::encode, Codec.STRING::decode);
    Table<Long, String> documents = Table.of("documents", Codec.LONG, json);
    client.admin().createTable(NOTES);
    client.admin().createTable(documents);

    succeed("write notes 1 2\nwrite documents -5 '{\"a\": 1}'");

    assertThat(client.connection().read(NOTES, "1")).isEqualTo("2");
    assertThat(client.connection().read(documents, -5L)).isEqualTo("{\"a\": 1}");
    assertThat(run("write documents 1 2").err()).contains("does not know the codec json");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"\033[2J\007", "a\nb\t\\n", "", " x ", "\"q\"", "x'00'", "(absent)", "\u202Eabc"})
  void storedTextIsShownAsItWouldBeTyped(String text) {
    client.connection().write(NOTES, "k", text);

    String shown = succeed("read notes k").lines().toList().get(2).substring("k    ".length());
    succeed("write notes copy " + shown);

    assertThat(shown).matches("\"[ -~]*\"");
    assertThat(client.connection().read(NOTES, "copy")).isEqualTo(text);
    assertThat(succeed("select v from notes;")).contains(shown);
  }

  @Test
  void scansTakeRangesAndGoOnPastAPage() {
    succeed(
        IntStream.range(0, 5_000)
            .mapToObj(i -> "('k" + (10_000 + i) + "', " + i + ")")
            .collect(
                Collectors.joining(",\n", "write counts a 0\ninsert into counts values ", ";")));

    assertThat(succeed("delete counts a\nscan counts")).endsWith("k14999   4999\n(5000 rows)\n");
    assertThat(succeed("select k from counts;")).endsWith("k14999\n(5000 rows)\n");
    assertThat(succeed("scan counts prefix k1000")).endsWith("k10009      9\n(10 rows)\n");
    assertThat(succeed("scan counts from k10005 to k10009 reversed limit 2"))
        .endsWith("k10008      8\nk10007      7\n(2 rows)\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          wirte counts a 2                        | 3 | there is no command 'wirte'
          write counts a                          | 3 | the value is missing
          write counts a two words                | 3 | 'words' is not expected here
          write counts a 1.5                      | 3 | '1.5' is not a 64-bit whole number
          write counts 'a 1                       | 3 | a quote is never closed
          write counts “a” 1                      | 3 | curly quote
          write notes a "C:\\dir"                 | 3 | is not an escape
          write notes a "\\ud800"                 | 3 | half a surrogate pair
          write notes a x'f'                      | 3 | pairs of hexadecimal digits
          read cuonts a                           | 3 | there is no table 'cuonts'
          add counts a -5 floor 0                 | 3 | takes it below 0
          scan counts limit -1                    | 3 | the limit must be
          commit                                  | 3 | no transaction is open
          begin~begin                             | 4 | already open
          begin~savepoint s~release s~release s   | 6 | there is no savepoint 's'
          begin read-only~write counts a 2        | 4 | read-only
          select v~~from nowhere;                 | 5 | no table nowhere (column 6)
          delete~from counts                      | 3 | this SQL statement never ends
          /* open                                 | 3 | this comment never ends
          create table s (k int primary key);~write S 1 1 | 4 | 'S' is an SQL table
          """)
  void theFirstErrorEndsItWithALineAndAHint(String lines, int line, String cause) {
    Outcome outcome = run("write counts a 1\n\n" + lines.replace('~', '\n') + "\ndelete counts a");

    assertThat(outcome.exit()).isEqualTo(Exit.FAILED);
    assertThat(outcome.err()).startsWith("optime: line " + line + ": ").contains(cause, "\nHint: ");
    assertThat(client.connection().read(COUNTS, "a")).isEqualTo(1);
  }

  @Test
  void anOpenTransactionIsRolledBackAndReported() {
    Outcome outcome = run("begin\nwrite counts a 1\nexit\ncommit");

    assertThat(outcome.exit()).isEqualTo(Exit.LEFT_OPEN);
    assertThat(outcome.err()).contains("rolled back");
    assertThat(client.connection().read(COUNTS, "a")).isNull();
  }

  @Test
  void aConflictHasItsOwnCodeAndTheShellGoesOn() {
    try (Interpreter interpreter = new Interpreter(url, new PrintWriter(new StringWriter()))) {
      Splitter splitter = new Splitter(interpreter::run);
      splitter.feed("write counts a 1; begin; read counts a; write counts a 2");
      client.connection().write(COUNTS, "a", 10L);

      assertThatThrownBy(() -> splitter.feed("commit"))
          .isInstanceOfSatisfying(
              Mistake.class, mistake -> assertThat(mistake.exit()).isEqualTo(Exit.CONFLICT));
      splitter.feed("add counts a 1");
    }
    assertThat(client.connection().read(COUNTS, "a")).isEqualTo(11);
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8, true",
    "UTF-16LE, true",
    "UTF-16LE, false",
    "UTF-16BE, true",
    "UTF-16BE, false",
    "UTF-32LE, true",
    "UTF-32BE, false"
  })
  void scriptsWorkAsPeopleSaveThem(String charset, boolean marked) {
    client.admin().createTable(NOTES);
    String script =
        "\r\n  Begin \r\n\r\nWRITE\u00A0Notes Zoë 😀\rINSERT INTO NOTES\r\nVALUES ('b', 'c\r\nd');\nCOMMIT";

    Outcome outcome = run(((marked ? "\uFEFF" : "") + script).getBytes(Charset.forName(charset)));

    assertThat(outcome.exit()).as(outcome.err()).isEqualTo(Exit.OK);
    assertThat(client.connection().read(NOTES, "Zoë")).isEqualTo("😀");
    assertThat(client.connection().read(NOTES, "b")).isEqualTo("c\nd");
  }

  @Test
  void aCodePageIsRefusedOutsideComments() {
    Outcome outcome = run("# café\nwrite notes a b\nwrite notes a café".getBytes(ISO_8859_1));

    assertThat(outcome.err()).contains("line 3", "save the script as UTF-8");
    assertThat(client.connection().read(NOTES, "a")).isEqualTo("b");
  }

  private String succeed(String script) {
    Outcome outcome = run(script);
    assertThat(outcome.exit()).as(outcome.err()).isEqualTo(Exit.OK);
    return outcome.out();
  }

  private Outcome run(String script) {
    return run(script.getBytes(UTF_8));
  }

  private Outcome run(byte[] script) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    Exit exit =
        Script.run(
            url, new ByteArrayInputStream(script), new PrintWriter(out), new PrintWriter(err));
    return new Outcome(exit, out.toString().replace("\r", ""), err.toString());
  }
}
