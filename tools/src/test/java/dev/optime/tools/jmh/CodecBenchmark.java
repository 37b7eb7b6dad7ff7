package dev.optime.tools.jmh;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Message;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** The time to encode or decode all the frames that one transfer sends in one direction. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
public class CodecBenchmark {
  private static final int STREAM = 300;

  private final byte[] from = Protocol.encodeLong(17);
  private final byte[] to = Protocol.encodeLong(90_210);
  private final byte[] balance = Protocol.encodeLong(1_000);

  private final Message[] requests = {
    new Request.Begin(false, 0),
    new Request.Read(0, false, List.of(from, to)),
    new Request.Write(0, from, balance),
    new Request.Write(0, to, balance),
    new Request.Commit(5_000)
  };
  private final Message[] replies = {new Reply.Values(List.of(balance, balance)), new Reply.Ok()};

  private final WireWriter writer = new WireWriter();
  private final FrameReader reader = new FrameReader();
  private final ByteBuffer requestBytes = asReceived(encode(requests));
  private final ByteBuffer replyBytes = asReceived(encode(replies));

  @Benchmark
  public WireWriter encodeRequests() {
    return encode(requests);
  }

  @Benchmark
  public WireWriter encodeReplies() {
    return encode(replies);
  }

  @Benchmark
  public void decodeRequests(Blackhole sink) {
    reader.feed(requestBytes.rewind());
    while (reader.next()) {
      sink.consume(reader.request());
    }
  }

  @Benchmark
  public void decodeReplies(Blackhole sink) {
    reader.feed(replyBytes.rewind());
    while (reader.next()) {
      sink.consume(reader.reply());
    }
  }

  private WireWriter encode(Message[] messages) {
    writer.clear();
    for (Message message : messages) {
      writer.frame(STREAM, message);
    }
    return writer;
  }

  private static ByteBuffer asReceived(WireWriter frames) {
    return ByteBuffer.allocateDirect(frames.size()).put(frames.array(), 0, frames.size());
  }
}
