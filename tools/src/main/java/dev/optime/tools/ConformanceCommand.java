package dev.optime.tools;

import picocli.CommandLine.Command;

/** {@code optime conformance}. */
@Command(name = "conformance")
final class ConformanceCommand {}
