package dev.optime.engine;

import dev.optime.engine.scheme.Scheme;
import java.util.function.Function;

/**
 * What each of a server's engines is built from.
 *
 * @param keepsData false for a memory-only server
 * @param schemes makes a scheme from its name
 */
record Blueprint(
    Settings settings,
    String mainScheme,
    boolean keepsData,
    Function<String, Scheme> schemes,
    Threads threads) {}
