package dev.optime.tools;

import picocli.CommandLine.Command;

/** {@code optime shell}. */
@Command(name = "shell")
final class ShellCommand {}
