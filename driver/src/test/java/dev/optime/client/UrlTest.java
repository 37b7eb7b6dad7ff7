package dev.optime.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UrlTest {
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
    Url url = Url.parse(text);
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
      """)
  void namesWhatIsWrong(String text, String cause) {
    assertThatThrownBy(() -> Url.parse(text))
        .isInstanceOfSatisfying(
            OptimeException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.INVALID_ARGUMENT))
        .hasMessageContaining(cause);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "optime://me:hunter2@a",
        "optime://me:a/b?hunter2=#@a",
        "optime://me:hunter2",
        "http://me:hunter2@a",
        "optime://a?password=hunter2",
        "optime://a?hunter2"
      })
  void neverShowsAPassword(String text) {
    assertThatThrownBy(() -> Url.parse(text)).hasMessageNotContaining("hunter2").hasNoCause();
  }
}
