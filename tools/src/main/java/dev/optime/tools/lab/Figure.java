package dev.optime.tools.lab;

import java.util.List;
import java.util.Map;

/** An experiment's results: for each scheme, in order, a measurement for each step. */
record Figure(Experiment experiment, Map<String, List<Measurement>> series) {

  String heading() {
    return experiment.number() + ". " + experiment.title;
  }

  String fileName() {
    return experiment.number() + "-" + experiment.slug + ".svg";
  }
}
