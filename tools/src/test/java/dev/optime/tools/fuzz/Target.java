package dev.optime.tools.fuzz;

import dev.optime.sql.Command;
import java.util.List;

/** Something to fuzz, with the oracle that judges it. */
interface Target {
  /** Puts any bytes to the product, and throws if what it does with them is wrong. */
  void check(byte[] input);

  /** Returns the inputs to start from. */
  List<byte[]> seeds();

  /** Returns the classes whose coverage guides the search, as Jazzer's patterns. */
  List<String> guides();

  static Target named(String name) {
    return switch (name) {
      case "requests" -> new FrameTarget(true, FrameTarget.Decoder::new);
      case "replies" -> new FrameTarget(false, FrameTarget.Decoder::new);
      case "log" -> new LogTarget(LogTarget::open);
      case "sql" -> new SqlTarget(Command::parse);
      default -> throw new IllegalArgumentException("there is no fuzz target " + name);
    };
  }
}
