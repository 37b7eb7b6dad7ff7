package dev.optime.tools.process;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A process that this one started. A thread of its own reads its output, and any thread may stop
 * it. Its standard input stays open and silent until this process ends.
 */
public final class Child {
  /** The only address that the tools' own servers listen on. */
  public static final String LOOPBACK = "127.0.0.1";

  private static final int START_SECONDS = 120;
  private static final int STOP_SECONDS = 60;
  private static final int MAX_KEPT_LINES = 40;

  private final Process process;
  private final CompletableFuture<String> ready = new CompletableFuture<>();
  private final CompletableFuture<Boolean> outputEnded = new CompletableFuture<>();
  private volatile boolean killed;

  /** The last lines before it was ready, which explain a failure. Guarded by itself. */
  private final Deque<String> kept = new ArrayDeque<>();

  private Child(Process process) {
    this.process = process;
  }

  /** Returns the program that runs this JVM. */
  public static String java() {
    return Path.of(System.getProperty("java.home"), "bin", "java").toString();
  }

  /** Returns a port that was free a moment ago, for a server that cannot pick one itself. */
  public static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  /**
   * Starts a server and waits for the line of its output that contains {@code readyText}. If it
   * starts, all its other lines go to {@code log}. If not, the exception has them.
   */
  public static Child serve(
      String name, List<String> command, String readyText, Consumer<String> log) {
    ProcessBuilder builder = new ProcessBuilder(command);
    // The settings of the user's own server must not reach one that a tool starts for itself.
    builder.environment().keySet().removeIf(variable -> variable.startsWith("OPTIME_"));
    Child child = start(name, builder, readyText, log);
    try {
      child.ready.get(START_SECONDS, TimeUnit.SECONDS);
      return child;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      child.kill();
      throw new ToolException("interrupted while starting " + name);
    } catch (ExecutionException | TimeoutException e) {
      child.kill();
      throw new ToolException(name + " did not start" + child.lastWords());
    }
  }

  /** Runs a short command in {@code folder} to its end, and throws unless it succeeds. */
  public static void run(String name, List<String> command, Path folder) {
    ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
    Child child = start(name, builder, null, line -> {});
    if (child.awaitExit() != 0) {
      throw new ToolException(name + " failed" + child.lastWords());
    }
  }

  private static Child start(
      String name, ProcessBuilder builder, @Nullable String readyText, Consumer<String> log) {
    Child child;
    try {
      child = new Child(builder.redirectErrorStream(true).start());
    } catch (IOException e) {
      throw new ToolException("cannot start " + name, e);
    }
    Thread reader = new Thread(() -> child.read(readyText, log), "optime-child-output");
    reader.setDaemon(true);
    reader.start();
    return child;
  }

  /** Returns the line with which a server said that it was ready. */
  public String readyLine() {
    return ready.join();
  }

  /** Returns the operating system's process. */
  public ProcessHandle handle() {
    return process.toHandle();
  }

  /** Sends SIGTERM, then SIGKILL if that takes too long, and returns the exit code. */
  @CanIgnoreReturnValue
  public int stop() {
    // Process.destroy would also close the pipes, and lose what the child says as it stops.
    handle().destroy();
    return awaitExit();
  }

  /** Sends SIGKILL, and waits until the process is gone. */
  public void kill() {
    killed = true;
    handle().destroyForcibly();
    awaitExit();
  }

  /** Returns whether {@link #kill} was called. */
  public boolean wasKilled() {
    return killed;
  }

  @CanIgnoreReturnValue
  private int awaitExit() {
    if (process
        .onExit()
        .completeOnTimeout(process, STOP_SECONDS, TimeUnit.SECONDS)
        .join()
        .isAlive()) {
      handle().destroyForcibly();
    }
    int exitCode = process.onExit().join().exitValue();
    outputEnded.completeOnTimeout(false, STOP_SECONDS, TimeUnit.SECONDS).join();
    return exitCode;
  }

  private void read(@Nullable String readyText, Consumer<String> log) {
    try (BufferedReader output = process.inputReader()) {
      for (String line = output.readLine(); line != null; line = output.readLine()) {
        synchronized (kept) {
          if (ready.isDone()) {
            log.accept(line);
          } else if (readyText != null && line.contains(readyText)) {
            kept.forEach(log);
            ready.complete(line);
          } else {
            keep(line);
          }
        }
      }
    } catch (IOException e) {
      log.accept("the rest of the output was lost: " + e.getMessage());
    } finally {
      ready.completeExceptionally(new IOException("the output ended"));
      outputEnded.complete(true);
    }
  }

  private void keep(String line) {
    if (kept.size() == MAX_KEPT_LINES) {
      kept.removeFirst();
    }
    kept.addLast(line);
  }

  private String lastWords() {
    synchronized (kept) {
      return kept.isEmpty() ? ", and printed nothing" : ":\n  " + String.join("\n  ", kept);
    }
  }
}
