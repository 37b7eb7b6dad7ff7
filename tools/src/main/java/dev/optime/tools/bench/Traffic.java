package dev.optime.tools.bench;

/** What crossed a client's sockets. Bytes are TCP's payload, without its headers. */
record Traffic(double bytesSent, double bytesReceived, double roundTrips) {
  Traffic per(long transactions) {
    return new Traffic(
        bytesSent / transactions, bytesReceived / transactions, roundTrips / transactions);
  }
}
