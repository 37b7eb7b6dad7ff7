package dev.optime.engine.net;

/** What every socket must meet before its handshake is read. */
public record Admission(int maxSockets) {}
