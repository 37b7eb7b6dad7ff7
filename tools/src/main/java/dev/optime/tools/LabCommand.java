package dev.optime.tools;

import picocli.CommandLine.Command;

/** {@code optime lab}. */
@Command(name = "lab")
final class LabCommand {}
