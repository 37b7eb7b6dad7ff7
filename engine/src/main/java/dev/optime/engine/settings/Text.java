package dev.optime.engine.settings;

/** The settings that have no value until they are given one. */
@SuppressWarnings("ImmutableEnumChecker") // A knob holds nothing that changes.
public enum Text {
  TLS_CERTIFICATE("tlsCertificate", "FILE", "The server's certificate chain, in PEM"),
  TLS_KEY("tlsKey", "FILE", "That certificate's private key, in PEM"),
  TLS_AUTHORITY("tlsAuthority", "FILE", "The certificates of the authorities to trust, in PEM"),
  TLS_CLIENT_CERTIFICATES(
      "tlsClientCertificates", Knob.FLAG, "Demand a certificate from each client"),
  ADMIN_PASSWORD_FILE("adminPasswordFile", "FILE", "Holds the password of the first user, admin"),
  RESET_ADMIN(
      "resetAdmin", Knob.FLAG, "Give admin that password and all rights again, at the start"),
  ALLOW_INSECURE_NETWORK(
      "allowInsecureNetwork", Knob.FLAG, "Listen beyond loopback without TLS and logins"),
  NODE("node", "ID", "Which of the members of a cluster this server is"),
  MEMBERS("members", "ID=HOST:PORT:PEERPORT,...", "The members of the cluster, this one included"),
  TLS_MEMBER_AUTHORITY(
      "tlsMemberAuthority",
      "FILE",
      "The authority that signs the members' certificates and no others, in PEM"),
  HTTP_HOST("httpHost", "HOST", "The address for metrics and the health check, if not loopback"),
  HTTP_PORT(
      "httpPort", "PORT", "The port for metrics and the health check, which are off without it");

  final Knob knob;

  Text(String name, String label, String meaning) {
    this.knob = new Knob(name, label, label.equals(Knob.FLAG) ? "false" : "", meaning, null);
  }

  /** Returns a value in its one spelling, or throws an error that starts with the name. */
  String parse(String value) {
    if (value.isBlank()) {
      throw new IllegalArgumentException(knob.name() + " is empty");
    }
    return switch (knob.label()) {
      case Knob.FLAG -> Boolean.toString(Knob.isTrue(knob.name(), value));
      case "PORT" -> Integer.toString(Knob.port(knob.name(), value));
      default -> value;
    };
  }
}
