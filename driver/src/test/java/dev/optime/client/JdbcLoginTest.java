package dev.optime.client;

import static dev.optime.client.UrlTest.AWKWARD;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.jdbc.OptimeDataSource;
import dev.optime.jdbc.OptimeDriver;
import dev.optime.wire.Request;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Properties;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class JdbcLoginTest {
  @AutoClose private final ScriptedServer server = new ScriptedServer();
  private final String url = "jdbc:optime://" + server.address();

  JdbcLoginTest() throws IOException {}

  private List<String> logins() {
    return server.heard.stream()
        .filter(Request.Hello.class::isInstance)
        .map(Request.Hello.class::cast)
        .map(hello -> hello.user() + " " + hello.password())
        .toList();
  }

  @Test
  void propertiesFillInWhatTheUrlLacks() throws SQLException {
    DriverManager.getConnection(url, "me", AWKWARD).close();
    DriverManager.getConnection(url + "?user=you", "me", "pw").close();
    DriverManager.getConnection(url, "me", "").close();
    DriverManager.getConnection(url, "", "").close();
    assertThat(logins()).containsExactly("me " + AWKWARD, "you pw", "me from-the-environment", " ");
  }

  @Test
  void aDataSourcesArgumentsComeBeforeItsUrlAndThatBeforeItsProperties() throws SQLException {
    OptimeDataSource source = new OptimeDataSource(url);
    source.setUser("bean");
    source.setPassword(AWKWARD);
    source.getConnection().close();
    source.setUrl(url + "?user=url&password=pw");
    source.getXAConnection().close();
    source.getConnection("argument", AWKWARD).close();
    source.getXAConnection("argument", "").close();
    assertThat(logins())
        .containsExactly("bean " + AWKWARD, "url pw", "argument " + AWKWARD, "argument ");
  }

  @Test
  void onlyTheSameLoginSharesASocket() throws SQLException {
    try (Connection first = DriverManager.getConnection(url, "me", "right")) {
      DriverManager.getConnection(url, "me", "right").close();
      DriverManager.getConnection(url, "me", "wrong").close();
      assertThat(first.isClosed()).isFalse();
    }
    assertThat(logins()).containsExactly("me right", "me wrong");
  }

  @Test
  void nothingGivesThePasswordBack() throws SQLException {
    OptimeDataSource source =
        new OptimeDataSource("jdbc:optime://me:hunter2@" + server.address() + "/db");
    try (Connection c = source.getConnection()) {
      assertThat(c.getMetaData().getURL())
          .isEqualTo(url + "/db?user=me")
          .isEqualTo(source.getUrl());
      assertThat(c.getMetaData().getUserName()).isEqualTo("me");
    }
    source.setUrl("jdbc:optime://me:hunter2/x@[::1");
    assertThat(source.getUrl()).isEqualTo("jdbc:optime:");
    assertThatThrownBy(source::getConnection)
        .hasMessageContaining("%2F")
        .hasMessageNotContaining("hunter2");
    Properties info = new Properties();
    info.setProperty("password", "hunter2");
    assertThat(new OptimeDriver().getPropertyInfo(url, info)).allMatch(each -> each.value == null);
  }
}
