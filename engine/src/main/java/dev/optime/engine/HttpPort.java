package dev.optime.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves a few pages of text, one to a socket. It has a thread of its own, which owns its state and
 * never waits for a client.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on how a socket's close ends.
final class HttpPort {
  /** A newcomer beyond these pushes the oldest out, so that slow clients cannot keep it away. */
  static final int MAX_SOCKETS = 64;

  static final int MAX_HEADER_BYTES = 8192;
  private static final int MAX_LINE_BYTES = 2048;
  private static final long MAX_SOCKET_SECONDS = 10;
  private static final long STOP_TIMEOUT_SECONDS = 10;
  private static final Logger LOGGER = LoggerFactory.getLogger(Server.class);

  /** An answer, whose status is 200 if it is {@code good} and otherwise 503. */
  record Page(boolean good, String contentType, String text) {
    static Page line(boolean good, String text) {
      return new Page(good, "text/plain; charset=utf-8", text.replaceAll("\\p{Cc}", " ") + "\n");
    }
  }

  private final Map<String, Supplier<Page>> pages;
  private final Set<Channel> sockets = new LinkedHashSet<>();
  private final EventLoopGroup thread =
      new MultiThreadIoEventLoopGroup(
          1, new Threads(true).named("optime-http"), NioIoHandler.newFactory());

  /** Starts to serve {@code pages}, by their paths. */
  HttpPort(InetSocketAddress address, Map<String, Supplier<Page>> pages) throws IOException {
    this.pages = pages;
    ChannelFuture bound =
        new ServerBootstrap()
            .group(thread)
            .channel(NioServerSocketChannel.class)
            .option(ChannelOption.SO_REUSEADDR, true)
            .childHandler(new Acceptor())
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      close();
      throw new IOException(
          "cannot listen for HTTP on %s:%d: %s"
              .formatted(address.getHostString(), address.getPort(), bound.cause().getMessage()),
          bound.cause());
    }
  }

  void close() {
    thread.shutdownGracefully(0, STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  private FullHttpResponse answer(HttpRequest request) {
    if (request.decoderResult().isFailure()) {
      return refusal(HttpResponseStatus.BAD_REQUEST, "the request is not HTTP, or is too long");
    }
    Supplier<Page> source = pages.get(new QueryStringDecoder(request.uri()).rawPath());
    if (source == null) {
      String paths = String.join(" and ", new TreeSet<>(pages.keySet()));
      return refusal(HttpResponseStatus.NOT_FOUND, "the pages are " + paths);
    }
    if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
      FullHttpResponse refusal = refusal(HttpResponseStatus.METHOD_NOT_ALLOWED, "use GET or HEAD");
      refusal.headers().set(HttpHeaderNames.ALLOW, "GET, HEAD");
      return refusal;
    }
    Page page = source.get();
    return response(
        page.good() ? HttpResponseStatus.OK : HttpResponseStatus.SERVICE_UNAVAILABLE, page);
  }

  private static FullHttpResponse refusal(HttpResponseStatus status, String why) {
    return response(status, Page.line(false, why));
  }

  private static FullHttpResponse response(HttpResponseStatus status, Page page) {
    byte[] body = page.text().getBytes(UTF_8);
    FullHttpResponse response =
        new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, status, Unpooled.wrappedBuffer(body));
    response
        .headers()
        .set(HttpHeaderNames.CONTENT_TYPE, page.contentType())
        .setInt(HttpHeaderNames.CONTENT_LENGTH, body.length)
        .set(HttpHeaderNames.CACHE_CONTROL, HttpHeaderValues.NO_STORE)
        .set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE)
        .set("x-content-type-options", "nosniff");
    return response;
  }

  private final class Acceptor extends ChannelInitializer<Channel> {
    @Override
    protected void initChannel(Channel socket) {
      if (sockets.size() == MAX_SOCKETS) {
        Channel oldest = sockets.iterator().next();
        sockets.remove(oldest);
        oldest.close();
      }
      sockets.add(socket);
      Future<?> deadline =
          socket.eventLoop().schedule(() -> socket.close(), MAX_SOCKET_SECONDS, TimeUnit.SECONDS);
      socket
          .closeFuture()
          .addListener(
              closed -> {
                sockets.remove(socket);
                deadline.cancel(false);
              });
      HttpDecoderConfig bounds =
          new HttpDecoderConfig()
              .setMaxInitialLineLength(MAX_LINE_BYTES)
              .setMaxHeaderSize(MAX_HEADER_BYTES);
      socket.pipeline().addLast(new HttpServerCodec(bounds), new Exchange());
    }
  }

  /** Answers a socket's first request, and reads no more. */
  private final class Exchange extends SimpleChannelInboundHandler<HttpObject> {
    private boolean answered;

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject part) {
      if (!answered && part instanceof HttpRequest request) {
        answered = true;
        context.channel().config().setAutoRead(false);
        context.writeAndFlush(answer(request)).addListener(ChannelFutureListener.CLOSE);
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      if (!answered || cause instanceof IOException) {
        LOGGER.debug("An HTTP client has gone", cause);
      } else {
        LOGGER.warn("An HTTP request could not be answered", cause);
      }
      context.close();
    }
  }
}
