package dev.optime.engine.net;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.access.Origin;
import java.net.InetAddress;
import java.net.UnknownHostException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The addresses are only parsed. */
class OriginsTest {
  @ParameterizedTest
  @CsvSource({
    "127.0.0.1, false, loopback, true",
    "127.9.9.9, false, loopback, true",
    "::1, false, loopback, true",
    "192.0.2.1, false, 192.0.2.1, false",
    "192.0.2.1, true, 192.0.2.1, true",
    "2001:db8::1, false, 2001:0db8:0000:0000::/64, false",
    "2001:db8::ffff:2, true, 2001:0db8:0000:0000::/64, true"
  })
  void aSocketIsJudgedByItsAddressAndItsTls(
      String client, boolean tls, String address, boolean confidential)
      throws UnknownHostException {
    assertThat(Origins.of(InetAddress.getByName(client), tls))
        .isEqualTo(new Origin(address, confidential));
  }
}
