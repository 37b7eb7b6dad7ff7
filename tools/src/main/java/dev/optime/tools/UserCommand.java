package dev.optime.tools;

import picocli.CommandLine.Command;

/** {@code optime user}. */
@Command(
    name = "user",
    description = "Manages users and their rights.",
    footer = "  optime user --help")
final class UserCommand {}
