package dev.optime.tools;

import picocli.CommandLine.Command;

/** {@code optime ycsb}. */
@Command(name = "ycsb")
final class YcsbCommand {}
