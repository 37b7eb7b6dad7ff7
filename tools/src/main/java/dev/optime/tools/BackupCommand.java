package dev.optime.tools;

import picocli.CommandLine.Command;

/** {@code optime backup}. */
@Command(
    name = "backup",
    description = "Copies a live server to a file.",
    footer = "  optime backup --help")
final class BackupCommand {}
