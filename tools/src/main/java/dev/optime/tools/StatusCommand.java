package dev.optime.tools;

import picocli.CommandLine.Command;

/** {@code optime status}. */
@Command(
    name = "status",
    description = "Shows what a server is doing.",
    footer = "  optime status --help")
final class StatusCommand {}
