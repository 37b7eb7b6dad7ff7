package dev.optime.tools;

import picocli.CommandLine.Command;

/** {@code optime restore}. */
@Command(
    name = "restore",
    description = "Makes a data folder from a backup.",
    footer = "  optime restore --help")
final class RestoreCommand {}
