package dev.optime.tools;

import picocli.CommandLine.Command;

/** {@code optime abort}. */
@Command(
    name = "abort",
    description = "Aborts an open transaction.",
    footer = "  optime abort --help")
final class AbortCommand {}
