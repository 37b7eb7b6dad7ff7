package dev.optime.tools;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;

/**
 * Lets a command end in its own time when it is asked to stop.
 *
 * <p>A shutdown hook would not do: it cannot choose the exit code without halting the JVM, which
 * cuts short the other hooks, such as a profiler's.
 */
final class Signals {
  private static final List<String> STOP_SIGNALS = List.of("TERM", "INT", "HUP");

  private static volatile boolean interrupted;

  private Signals() {}

  /** Makes a stop signal interrupt the calling thread, which then cleans up as it unwinds. */
  static void interruptOnStop() {
    Thread thread = Thread.currentThread();
    onStop(
        () -> {
          interrupted = true;
          thread.interrupt();
        });
  }

  /** Returns whether a signal has interrupted the command. */
  static boolean interrupted() {
    return interrupted;
  }

  /** Runs {@code action} on SIGTERM, Ctrl-C or a hang-up, instead of exiting. */
  static void onStop(Runnable action) {
    // The JDK exports Signal for this use, but naming it draws a warning that cannot be suppressed.
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      MethodHandle run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(action);
      Object proxy =
          MethodHandleProxies.asInterfaceInstance(
              handler, MethodHandles.dropArguments(run, 0, signal));
      for (String name : STOP_SIGNALS) {
        Object named = signal.getConstructor(String.class).newInstance(name);
        signal.getMethod("handle", signal, handler).invoke(null, named, proxy);
      }
    } catch (ReflectiveOperationException e) {
      System.err.println("optime: this JVM cannot catch signals, so one will end it abruptly");
    }
  }
}
