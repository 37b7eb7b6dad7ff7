package dev.optime.tools;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.optime.tools.process.Child;
import dev.optime.tools.process.TemporaryFolder;
import dev.optime.tools.process.ToolException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * {@code optime serve} in a child JVM, on this JVM's class path. It stops by itself when this JVM
 * ends, however that happens. Its logs appear on this JVM's standard error. Any thread may stop it.
 */
public final class ServerProcess implements AutoCloseable {
  /** What the launcher passes to {@code serve}, unless another collector is chosen. */
  static final List<String> COLLECTOR =
      List.of("-XX:+UseParallelGC", "-XX:InitialRAMPercentage=100", "-XX:NewRatio=7");

  private final Child child;
  private final TemporaryFolder temporary;
  private final String url;

  private ServerProcess(Child child, TemporaryFolder temporary, String url) {
    this.child = child;
    this.temporary = temporary;
    this.url = url;
  }

  /** Describes a server that keeps its data in {@code folder}. */
  public static Builder on(Path folder) {
    return new Builder(folder);
  }

  /** Returns the URL to connect to. */
  public String url() {
    return url;
  }

  /** Returns the port, which a restarted server needs for its clients to find it again. */
  public int port() {
    return URI.create(url).getPort();
  }

  /** Returns the operating system's process. */
  public ProcessHandle handle() {
    return child.handle();
  }

  /** Sends SIGKILL, and waits until the process is gone. */
  public void kill() {
    child.kill();
    temporary.close();
  }

  /**
   * Sends SIGTERM, and waits until the process is gone. After {@link #kill} it does nothing.
   *
   * @throws ToolException if the server had failed, or did not stop cleanly
   */
  @Override
  public void close() {
    try (temporary) {
      int exitCode = child.stop();
      if (exitCode != 0 && !child.wasKilled()) {
        throw new ToolException("the server ended with exit code " + exitCode);
      }
    }
  }

  /** Returns whether Linux gives huge pages to those who ask. The launcher asks for them too. */
  private static boolean hugePagesOnRequest() {
    try {
      return Files.readString(Path.of("/sys/kernel/mm/transparent_hugepage/enabled"))
          .contains("[madvise]");
    } catch (IOException notLinux) {
      return false;
    }
  }

  /** How to start the server. One thread uses it, and may start one server after another. */
  public static final class Builder {
    private final List<String> arguments = new ArrayList<>();
    private final List<String> jvmOptions = new ArrayList<>();
    private int port;

    private Builder(Path folder) {
      arguments.add("--data=" + folder);
    }

    /** Sets the port. The default, 0, takes any that is free. */
    @CanIgnoreReturnValue
    public Builder port(int port) {
      this.port = port;
      return this;
    }

    /** Sets the scheme, once. */
    @CanIgnoreReturnValue
    public Builder scheme(String scheme) {
      arguments.add("--scheme=" + scheme);
      return this;
    }

    /** Adds a setting, as {@code --set} does. */
    @CanIgnoreReturnValue
    public Builder set(String name, String value) {
      arguments.add("--set=" + name + "=" + value);
      return this;
    }

    /** Adds an option for the child JVM. */
    @CanIgnoreReturnValue
    public Builder jvmOption(String option) {
      jvmOptions.add(option);
      return this;
    }

    /**
     * Starts the server and waits until it is ready.
     *
     * @throws ToolException if it does not start, with what it printed
     */
    public ServerProcess start() {
      // Native libraries are unpacked to temporary files, which a killed JVM would leave behind.
      TemporaryFolder temporary = TemporaryFolder.create("server");
      List<String> command = new ArrayList<>();
      command.addAll(List.of(Child.java(), "--enable-native-access=ALL-UNNAMED"));
      if (Runtime.version().feature() >= 24) {
        // Ratis's Netty would cause a warning.
        command.add("--sun-misc-unsafe-memory-access=allow");
      }
      command.add("-Djava.io.tmpdir=" + temporary.path());
      if (jvmOptions.stream().noneMatch(option -> option.matches("-XX:\\+Use\\w+GC"))) {
        command.addAll(COLLECTOR);
      }
      if (hugePagesOnRequest()) {
        command.add("-XX:+UseTransparentHugePages");
      }
      command.addAll(jvmOptions);
      command.addAll(List.of("-cp", System.getProperty("java.class.path"), Main.class.getName()));
      command.addAll(List.of("serve", "--stop-with-input", "--port=" + port));
      command.addAll(arguments);
      try {
        Child child = Child.serve("the server", command, ServeCommand.READY, System.err::println);
        String ready = child.readyLine();
        return new ServerProcess(child, temporary, ready.substring(ready.lastIndexOf(' ') + 1));
      } catch (RuntimeException e) {
        temporary.close();
        throw e;
      }
    }
  }
}
