package dev.optime.tools.schedule;

import java.util.List;

/** What one step should bring: any one of the choices. */
public record Expectation(List<Choice> choices, Scope scope) {
  public Expectation {
    choices = List.copyOf(choices);
  }

  /** One acceptable course of a step. */
  public sealed interface Choice {
    /** Returns whether the step went this way. */
    boolean accepts(Trace.Event event);
  }

  /** The step ends with this result, whether or not it waits first. */
  public record Returns(Result result) implements Choice {
    @Override
    public boolean accepts(Trace.Event event) {
      return result.equals(event.result());
    }

    @Override
    public String toString() {
      return result.toString();
    }
  }

  /** The step is suspended behind another transaction, or is not, whatever its result. */
  public record Waits(boolean waits) implements Choice {
    @Override
    public boolean accepts(Trace.Event event) {
      return event.waited() == waits;
    }

    @Override
    public String toString() {
      return waits ? "waits" : "proceeds";
    }
  }

  /** The server has aborted the transaction, at this step or before. */
  public record Aborts() implements Choice {
    @Override
    public boolean accepts(Trace.Event event) {
      return event.result() instanceof Result.Aborted;
    }

    @Override
    public String toString() {
      return "aborts";
    }
  }
}
