package dev.optime.tools.lab;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.StringJoiner;

/** Every measurement, one to a row. A figure that was not measured is left empty. */
final class Csv {
  private Csv() {}

  static String of(List<Figure> figures) {
    StringBuilder csv =
        new StringBuilder(
            "chart,scheme,clients,entries,reads,writes,share_percent,seconds,attempts,commits");
    for (Metric metric : Metric.values()) {
      csv.append(',').append(metric.column);
    }
    csv.append('\n');
    for (Figure figure : figures) {
      Experiment experiment = figure.experiment();
      figure
          .series()
          .forEach(
              (scheme, measurements) -> {
                for (int i = 0; i < measurements.size(); i++) {
                  Mix mix = experiment.mix(experiment.steps().get(i));
                  csv.append(experiment.number()).append(',').append(quote(scheme));
                  csv.append(numbers(mix, measurements.get(i)));
                }
              });
    }
    return csv.toString();
  }

  private static String numbers(Mix mix, Measurement measurement) {
    StringJoiner row = new StringJoiner(",", ",", "\n");
    double[] facts = {
      mix.clients(),
      mix.entries(),
      mix.reads(),
      mix.writes(),
      mix.sharePercent(),
      measurement.seconds(),
      (double) measurement.attempts(),
      (double) measurement.commits()
    };
    for (double fact : facts) {
      row.add(number(fact));
    }
    for (Metric metric : Metric.values()) {
      row.add(number(metric.of(measurement)));
    }
    return row.toString();
  }

  private static String number(double value) {
    return Double.isFinite(value)
        ? BigDecimal.valueOf(value)
            .setScale(3, RoundingMode.HALF_EVEN)
            .stripTrailingZeros()
            .toPlainString()
        : "";
  }

  private static String quote(String text) {
    return text.matches("[\\w:=-]*") ? text : '"' + text.replace("\"", "\"\"") + '"';
  }
}
