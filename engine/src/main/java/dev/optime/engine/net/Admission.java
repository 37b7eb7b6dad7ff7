package dev.optime.engine.net;

import org.jspecify.annotations.Nullable;

/**
 * What every socket must meet before its handshake is read.
 *
 * @param tls null for a server that speaks plainly
 */
public record Admission(int maxSockets, @Nullable Tls tls) {}
