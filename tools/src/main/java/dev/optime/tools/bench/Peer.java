package dev.optime.tools.bench;

import dev.optime.tools.process.ToolException;
import java.io.IOException;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * The products that Optime is compared with. Their client libraries are not in {@code optime.jar}
 * but in the folder {@code peers} beside it, so the code that uses them has its own class loader.
 */
public enum Peer {
  REDIS("Redis", "RedisTarget", "redis.clients.jedis.Connection"),
  POSTGRES("PostgreSQL", "PostgresTarget", "org.postgresql.Driver"),
  H2("H2", "H2Target", "org.h2.Driver"),
  ETCD("etcd", "EtcdTarget", "io.etcd.jetcd.api.KVGrpc");

  private static final String PEER_PACKAGE = Peer.class.getPackageName() + ".peer.";

  private static final String POOL_CLASS = "com.zaxxer.hikari.HikariDataSource";

  private final String title;
  private final String targetClass;
  private final String clientClass;

  Peer(String title, String targetClass, String clientClass) {
    this.title = title;
    this.targetClass = targetClass;
    this.clientClass = clientClass;
  }

  /** Returns its target, which is a missing one if its client library is not there. */
  public Target target() {
    return load(title, targetClass, clientClass, type -> type.getConstructor().newInstance());
  }

  /** Returns PostgreSQL behind HikariCP, running the same code as {@link #pooled}. */
  public static Target pooledPostgres() {
    return load(
        POSTGRES.title,
        POSTGRES.targetClass,
        POOL_CLASS,
        type -> type.getConstructor(boolean.class).newInstance(true));
  }

  /** Returns Optime behind HikariCP. */
  public static Target pooled(OptimeTarget plain) {
    return load(
        plain.name(),
        "OptimeJdbcTarget",
        POOL_CLASS,
        type -> type.getConstructor(OptimeTarget.class).newInstance(plain));
  }

  private interface Maker {
    Object make(Class<?> type) throws ReflectiveOperationException;
  }

  private static Target load(String title, String targetClass, String clientClass, Maker maker) {
    try {
      URL code = Peer.class.getProtectionDomain().getCodeSource().getLocation();
      Path libraries = Path.of(code.toURI()).resolveSibling("peers");
      ClassLoader loader = new Loader(classPath(code, libraries));
      if (loader.getResource(clientClass.replace('.', '/') + ".class") == null) {
        return new Missing(title, "its client library is not in " + libraries);
      }
      return (Target) maker.make(loader.loadClass(PEER_PACKAGE + targetClass));
    } catch (IOException | URISyntaxException | ReflectiveOperationException e) {
      throw new ToolException("cannot load the client for " + title, e);
    }
  }

  /** Returns the name that users type. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }

  private static URL[] classPath(URL code, Path libraries) throws IOException {
    List<URL> urls = new ArrayList<>(List.of(code));
    if (Files.isDirectory(libraries)) {
      try (DirectoryStream<Path> jars = Files.newDirectoryStream(libraries, "*.jar")) {
        for (Path jar : jars) {
          urls.add(jar.toUri().toURL());
        }
      }
    }
    return urls.toArray(URL[]::new);
  }

  private record Missing(String name, String reason) implements Target {
    @Override
    public Optional<String> missing() {
      return Optional.of(reason);
    }

    @Override
    public Deployment start(Setup setup) {
      throw new ToolException(reason);
    }
  }

  /** Defines the peer package itself, so that its classes see the libraries. */
  private static final class Loader extends URLClassLoader {
    Loader(URL[] classPath) {
      super(classPath, Peer.class.getClassLoader());
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (!name.startsWith(PEER_PACKAGE)) {
        return super.loadClass(name, resolve);
      }
      synchronized (getClassLoadingLock(name)) {
        Class<?> loaded = findLoadedClass(name);
        return loaded != null ? loaded : findClass(name);
      }
    }
  }
}
