package dev.optime.tools.config;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** Reads settings from variables, and passes over those that only share their prefix. */
final class Environment {
  static final String CONFIG = Names.PREFIX + "CONFIG";

  /** A shell that starts the server often runs clients too. */
  private static final Set<String> CLIENTS = Set.of("OPTIME_URL", "OPTIME_USER", "OPTIME_PASSWORD");

  /** What Kubernetes gives every pod for a service whose name starts with optime. */
  private static final Pattern SERVICE_LINK =
      Pattern.compile(
          ".*_(SERVICE_HOST|SERVICE_PORT(_\\w+)?|PORT_\\d+_(TCP|UDP|SCTP)(_PROTO|_PORT|_ADDR)?)");

  /** Its variable for the first port has a setting's very name, so only the value tells. */
  private static final Pattern SERVICE_ADDRESS = Pattern.compile("(tcp|udp|sctp)://.*");

  private Environment() {}

  static Map<String, Given> read(Map<String, String> variables) {
    Map<String, Given> settings = new LinkedHashMap<>();
    new TreeMap<>(variables)
        .forEach(
            (variable, value) -> {
              if (variable.startsWith(Names.PREFIX) && !foreign(variable, value)) {
                String name = Names.find(variable, Names::variable, "in the environment: ");
                // An empty one is what a template leaves where it had nothing to fill in.
                if (!value.isBlank()) {
                  settings.put(name, new Given(value.strip(), variable));
                }
              }
            });
    return settings;
  }

  private static boolean foreign(String variable, String value) {
    return variable.equals(CONFIG)
        || CLIENTS.contains(variable)
        || SERVICE_LINK.matcher(variable).matches()
        || (variable.endsWith("_PORT") && SERVICE_ADDRESS.matcher(value).matches());
  }
}
