package dev.optime.tools;

import picocli.CommandLine.Command;

/** {@code optime verify}. */
@Command(
    name = "verify",
    description = "Checks a data folder or a backup.",
    footer = "  optime verify --help")
final class VerifyCommand {}
