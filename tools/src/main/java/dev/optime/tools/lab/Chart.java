package dev.optime.tools.lab;

import static dev.optime.tools.lab.Text.escape;
import static dev.optime.tools.lab.Text.format;
import static dev.optime.tools.lab.Text.number;

import java.util.DoubleSummaryStatistics;
import java.util.List;

/**
 * Draws a figure as SVG: a legend, and a panel for each metric. The text is left to the viewer to
 * set, so drawing needs no fonts. An instance belongs to the one call that makes it.
 */
final class Chart {
  private static final int COLUMNS = 2;
  private static final int PANEL_WIDTH = 460;
  private static final int PANEL_HEIGHT = 300;
  private static final int WIDTH = COLUMNS * PANEL_WIDTH;
  private static final int PLOT_LEFT = 64;
  private static final int PLOT_TOP = 38;
  private static final int PLOT_WIDTH = 370;
  private static final int PLOT_HEIGHT = 210;
  private static final int LEGEND_LINE = 22;

  /** A generous guess, since the font is not known. */
  private static final int LETTER_WIDTH = 7;

  /** Okabe and Ito's colours, which colour-blind readers can tell apart. */
  private static final List<String> COLOURS =
      List.of("#222222", "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9");

  /** A circle, a square, a diamond and two triangles, around the current point. */
  private static final List<String> MARKERS =
      List.of(
          "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
          "m-3.5-3.5h7v7h-7z",
          "m0-5l5 5l-5 5l-5-5z",
          "m0-5l4.5 8h-9z",
          "m0 5l4.5-8h-9z");

  private final Figure figure;
  private final List<String> palette;
  private final StringBuilder svg = new StringBuilder();

  private Chart(Figure figure, List<String> palette) {
    this.figure = figure;
    this.palette = palette;
  }

  /** Draws {@code figure}. A scheme's place in {@code palette} gives it one look in all charts. */
  static String draw(Figure figure, List<String> palette) {
    return new Chart(figure, palette).whole();
  }

  private String whole() {
    int top = legend();
    List<Metric> metrics = figure.experiment().metrics();
    for (int i = 0; i < metrics.size(); i++) {
      add(
          "<g transform=\"translate(%d %d)\">",
          i % COLUMNS * PANEL_WIDTH + PLOT_LEFT, top + i / COLUMNS * PANEL_HEIGHT + PLOT_TOP);
      panel(metrics.get(i));
      add("</g>");
    }
    int height = top + (metrics.size() + COLUMNS - 1) / COLUMNS * PANEL_HEIGHT;
    return format(
        """
        <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" role="img" aria-label="%s" \
        font-family="system-ui, sans-serif" font-size="12" fill="#333">
        <rect width="100%%" height="100%%" fill="#fff"/>
        %s</svg>
        """,
        WIDTH, height, escape(figure.heading()), svg);
  }

  /** Draws the legend, and returns its height. */
  private int legend() {
    int x = PLOT_LEFT;
    int y = LEGEND_LINE;
    for (String scheme : figure.series().keySet()) {
      int width = 54 + LETTER_WIDTH * scheme.length();
      if (x > PLOT_LEFT && x + width > WIDTH) {
        x = PLOT_LEFT;
        y += LEGEND_LINE;
      }
      line(scheme, format("M%d %dh24", x, y - 4));
      marker(scheme, x + 12, y - 4, scheme);
      add("<text x=\"%d\" y=\"%d\" font-size=\"13\">%s</text>", x + 30, y, escape(scheme));
      x += width;
    }
    return y + 6;
  }

  private void panel(Metric metric) {
    Experiment experiment = figure.experiment();
    Axis across = new Axis(experiment.steps(), !experiment.steps().contains(0.0));
    Axis up = verticalAxis(metric);
    add("<text y=\"-16\" font-size=\"13\" font-weight=\"600\">%s</text>", escape(metric.title));
    for (double tick : up.ticks()) {
      double y = y(up, tick);
      add("<path d=\"M0 %.1fh%d\" stroke=\"#e3e3e3\"/>", y, PLOT_WIDTH);
      add("<text x=\"-9\" y=\"%.1f\" text-anchor=\"end\">%s</text>", y + 4, number(tick));
    }
    add("<path d=\"M0 %dh%d\" stroke=\"#888\"/>", PLOT_HEIGHT, PLOT_WIDTH);
    for (double tick : across.ticks()) {
      double x = across.fraction(tick) * PLOT_WIDTH;
      add("<path d=\"M%.1f %dv5\" stroke=\"#888\"/>", x, PLOT_HEIGHT);
      centred(x, PLOT_HEIGHT + 19, number(tick));
    }
    centred(
        PLOT_WIDTH / 2.0,
        PLOT_HEIGHT + 39,
        experiment.axis + (across.logarithmic() ? " (log scale)" : ""));
    figure.series().forEach((scheme, points) -> series(scheme, points, metric, across, up));
  }

  private Axis verticalAxis(Metric metric) {
    if (metric.isPercentage()) {
      return Axis.linear(100);
    }
    DoubleSummaryStatistics values =
        figure.series().values().stream()
            .flatMap(List::stream)
            .mapToDouble(metric::of)
            .filter(value -> value > 0)
            .summaryStatistics();
    return metric.isLatency() && values.getCount() > 0
        ? Axis.decades(values)
        : Axis.linear(Math.max(1, values.getMax()));
  }

  private void series(
      String scheme, List<Measurement> points, Metric metric, Axis across, Axis up) {
    StringBuilder path = new StringBuilder();
    boolean joined = false;
    for (int i = 0; i < points.size(); i++) {
      double value = metric.of(points.get(i));
      double x = across.fraction(across.ticks().get(i)) * PLOT_WIDTH;
      double y = y(up, value);
      if (Double.isFinite(y)) {
        path.append(format("%s%.1f %.1f", joined ? "L" : "M", x, y));
        marker(scheme, x, y, scheme + ": " + number(value));
      }
      joined = Double.isFinite(y);
    }
    line(scheme, path.toString());
  }

  private void line(String scheme, String path) {
    boolean dashed = palette.indexOf(scheme) >= COLOURS.size();
    add(
        "<path d=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"2\"%s/>",
        path, colour(scheme), dashed ? " stroke-dasharray=\"5 3\"" : "");
  }

  private void marker(String scheme, double x, double y, String tip) {
    add(
        "<path d=\"M%.1f %.1f%s\" fill=\"%s\"><title>%s</title></path>",
        x, y, MARKERS.get(palette.indexOf(scheme) % MARKERS.size()), colour(scheme), escape(tip));
  }

  private void centred(double x, int y, String text) {
    add("<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%s</text>", x, y, escape(text));
  }

  private String colour(String scheme) {
    return COLOURS.get(palette.indexOf(scheme) % COLOURS.size());
  }

  private static double y(Axis up, double value) {
    return (1 - up.fraction(value)) * PLOT_HEIGHT;
  }

  private void add(String template, Object... values) {
    svg.append(format(template, values)).append('\n');
  }
}
