package dev.optime.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UrlTest {
  static final String AWKWARD = "a+b%c@d#e&f=g:h/i j?é";

  private static Url parse(String text) {
    Url url = Url.of(UrlText.parse(text));
    url.checkComplete();
    return url;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      optime://me:pw@a                             | me      | pw
      optime://me:a+b=c&d:e@f g,é@[::1]:7432,b/db  | me      | a+b=c&d:e@f g,é
      optime://m%40e:%25%23%2F%3F%20%C3%A9@[::1]   | m@e     | %#/? é
      optime://a?user=me&password=a+b=c:d/e?%26%40 | me      | a+b=c:d/e?&@
      optime://me@a?password=pw                    | me      | pw
      optime://me@a                                | me      | from-the-environment
      optime://a?user=me                           | me      | from-the-environment
      optime://me:@a                               | me      | ''
      optime://a                                   | ''      | ''
      """)
  void findsTheLogin(String text, String user, String password) {
    assertThat(parse(text).user()).isEqualTo(user);
    assertThat(parse(text).password()).isEqualTo(password);
  }

  @Test
  void anOptionThatIsSetAsPlainTextComesBackUnchanged() {
    UrlText text = UrlText.parse("optime://me@a/db?sockets=2").with("password", AWKWARD);
    assertThat(Url.of(text).password()).isEqualTo(AWKWARD);
    assertThat(text).hasToString("optime://a/db?user=me&sockets=2");
  }

  @ParameterizedTest
  @CsvSource({
    "'',false",
    "tls=false,false",
    "tls=true,true",
    "tlsAuthority=f,true",
    "tlsCertificate=f&tlsKey=g,true"
  })
  void aFileForTlsImpliesIt(String query, boolean tls) {
    assertThat(parse("optime://a?" + query).tls() != null).isEqualTo(tls);
  }

  /** Whatever is put between two halves of an unencoded password, neither is ever shown. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "optime://me:%s@a/db",
        "optime://me:12%s@[::1",
        "optime://a?user=me&password=%s",
        "optime:mem:x?password=%s"
      })
  void aRawPasswordWorksOrIsRefusedUnseen(String template) {
    List<String> marks = List.of("+% @#&=:/?é,;[]".split(""));
    for (String first : marks) {
      for (String second : marks) {
        String password = "hunter" + first + "hunter" + second + "hunter";
        String shown;
        try {
          UrlText text = UrlText.parse(template.formatted(password));
          assertThat(text.option("password")).endsWith(password);
          shown = text + (template.contains("mem") ? "" : Url.of(text).toString());
        } catch (OptimeException e) {
          assertThat(e).hasNoCause();
          shown = e.getMessage();
        }
        assertThat(shown).as(password).doesNotContain("hunter");
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      optime://localhost                          | [localhost:7432] main 30000 1
      OPTIME://db_1.example:1/                    | [db_1.example:1] main 30000 1
      optime://[::1]                              | [[::1]:7432] main 30000 1
      optime://[::1]:7433,[fe80::1%eth0],b:9/shop | [[::1]:7433, [fe80::1%eth0]:7432, b:9] shop 30000 1
      optime://a?sockets=4&timeoutMillis=250      | [a:7432] main 250 4
      optime://a/caf%C3%A9+1?                     | [a:7432] café+1 30000 1
      """)
  void parses(String text, String expected) {
    Url url = parse(text);
    assertThat(url.hosts() + " " + url.database() + " " + url.timeoutMillis() + " " + url.sockets())
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      localhost:7432                   | must start with optime://
      optime://                        | host is missing
      optime://a,,b                    | host is missing
      optime://:7432                   | host is missing
      optime://[::1                    | closing ]
      optime://[::1]x                  | IPv6 address is malformed
      optime://::1                     | in brackets
      optime://a b                     | character
      optime://a:                      | port must be a number from 1 to 65535
      optime://a:65536                 | port must be
      optime://a:99999999999           | port must be
      optime://a/b/c                   | one database name
      optime://a/%zz                   | two hex digits
      optime://a?timeout=1             | unknown option timeout;
      optime://a?timeoutMillis=-1      | timeoutMillis must be a number
      optime://a?sockets               | sockets must be a number
      optime://a?sockets=1&sockets=2   | sockets is given twice
      optime://me:p/w@a                | %2F
      optime://me:100%@a               | % in the option password
      optime://me:caf%E9@a             | password is not UTF-8
      optime://me:p#w@a/#              | %23
      optime://a?user=me&password=p&w  | %26
      optime://me:pw@a?password=pw     | password is given twice
      optime://a?password=pw           | no user
      optime://m%0Ae@a                 | control character
      optime://a?tls=yes               | true or false
      optime://a?tls=false&tlsKey=f    | tls must be true
      optime://a?tlsKey=f              | together
      """)
  void namesWhatIsWrong(String text, String cause) {
    assertThatThrownBy(() -> parse(text))
        .isInstanceOfSatisfying(
            OptimeException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.INVALID_ARGUMENT))
        .hasMessageContaining(cause);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "optime://me:hunter2@[::1",
        "optime://me:a/b?hunter2=#@a",
        "optime://me:hunter2",
        "http://me:hunter2@a",
        "optime://a?password=hunter2",
        "optime://a?hunter2",
        "optime://a/db;password=hunter2",
        "optime://a?user=me;Password=hunter2",
        "optime:mem:x;PASSWORD=hunter2"
      })
  void neverShowsAPassword(String text) {
    assertThatThrownBy(() -> parse(text)).hasMessageNotContaining("hunter2").hasNoCause();
  }
}
