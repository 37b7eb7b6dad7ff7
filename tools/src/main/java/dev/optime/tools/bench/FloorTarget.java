package dev.optime.tools.bench;

import dev.optime.Client;
import dev.optime.Optime;
import dev.optime.tools.process.Child;
import dev.optime.tools.process.Closing;
import java.nio.file.Path;
import java.util.List;

/**
 * What no server could beat: the same driver and frames against an {@link Echo}, and a bare sync.
 */
public record FloorTarget() implements Target {
  @Override
  public String name() {
    return "Floor";
  }

  @Override
  public boolean keepsData() {
    return false;
  }

  @Override
  public Deployment start(Setup setup) {
    List<String> command =
        List.of(
            Child.java(),
            "-XX:+UseParallelGC",
            "-cp",
            System.getProperty("java.class.path"),
            Echo.class.getName());
    Child echo = Child.serve("the echo", command, Echo.READY, System.err::println);
    try {
      String port = echo.readyLine().substring(Echo.READY.length());
      return new Running(
          setup.folder(), echo, Optime.connect("optime://" + Child.LOOPBACK + ":" + port));
    } catch (RuntimeException e) {
      echo.kill();
      throw e;
    }
  }

  private record Running(Path folder, Child echo, Client client) implements Deployment {
    @Override
    public String version() {
      return "Floor";
    }

    @Override
    public List<ProcessHandle> processes() {
      return List.of(echo.handle());
    }

    @Override
    public void populate() {}

    @Override
    public List<Style> styles() {
      return List.of(
          new Style(
              "Echo",
              Style.Kind.THREADS,
              count -> Threads.of(count, () -> new OptimeSession(client))),
          new Style("Echo", Style.Kind.IN_FLIGHT, count -> new OptimeFlights(client, count)),
          new Style(
              "Bare sync",
              Style.Kind.ALONE,
              count -> Threads.of(1, () -> new BareSync(folder.resolve("sync")))));
    }

    @Override
    public void readInto(Books books) {}

    @Override
    public void close() {
      try {
        new Closing(client).close();
      } finally {
        echo.stop();
      }
    }
  }
}
