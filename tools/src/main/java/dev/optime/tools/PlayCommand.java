package dev.optime.tools;

import picocli.CommandLine.Command;

/** {@code optime play}. */
@Command(name = "play")
final class PlayCommand {}
