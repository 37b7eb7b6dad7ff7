package dev.optime.tools.lab;

import static dev.optime.tools.lab.Text.escape;
import static dev.optime.tools.lab.Text.format;
import static dev.optime.tools.lab.Text.number;
import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.function.ToDoubleBiFunction;

/** The results as one page, which runs no script and loads nothing else. */
record Page(Lab.Plan plan, List<Figure> figures, List<String> palette) {
  private static final String TEMPLATE =
      """
      <!DOCTYPE html>
      <html lang="en">
      <head>
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
      <title>Optime lab</title>
      <style>
      body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff;
        max-width: 920px; margin: 2rem auto; padding: 0 1rem; }
      h2 { margin: 2.5rem 0 .3rem; padding-top: 1.2rem; border-top: 1px solid #ddd; }
      p { margin: .5rem 0; }
      a, summary { color: #0067a3; cursor: pointer; }
      nav ol { columns: 20rem; }
      dl { display: grid; grid-template-columns: auto 1fr; gap: .4rem 1.2rem; }
      dt { font-weight: 600; }
      dd { margin: 0; overflow-wrap: anywhere; }
      .note { background: #fff6df; padding: .5rem .8rem; }
      .wide { overflow-x: auto; }
      svg { display: block; min-width: 640px; }
      table { border-collapse: collapse; table-layout: fixed; margin: 1rem 0; font-size: 14px;
        width: 100%%; }
      caption { text-align: left; font-weight: 600; }
      th, td { padding: .2rem .6rem; text-align: right; border-bottom: 1px solid #e3e3e3; }
      th:first-child { text-align: left; width: 30%%; font-weight: 400; }
      </style>
      </head>
      <body>
      <h1>Optime lab</h1>
      <p>How often transactions commit under each concurrency-control scheme, with retries off.</p>
      <dl>
      <dt>Base</dt><dd>100 clients, 1,000 entries, and 2 reads and 2 writes in a transaction. Each
      chart varies one thing. The operations are shuffled, and each is a round trip of its own, a
      write too.</dd>
      <dt>Success</dt><dd>The share of a client's transactions that commit, averaged over the
      clients.</dd>
      <dt>Difference</dt><dd>The best client's rate less the worst's. Chance alone makes it large
      when each client finishes few transactions, so compare it with that number, which is under
      each chart.</dd>
      <dt>Each point</dt><dd>One run of %s s on a new database.</dd>
      <dt>Server</dt><dd>%s</dd>
      <dt>Machine</dt><dd>%s</dd>
      </dl>
      <nav><ol>
      %s</ol></nav>
      %s</body>
      </html>
      """;

  String html() {
    String url = plan.url();
    return format(
        TEMPLATE,
        number(plan.length().toMillis() / 1000.0),
        url == null
            ? "In the clients' process, reached over loopback TCP, with its log on disk."
            : escape(url),
        escape(machine() + (url == null ? "." : ", for the clients.")),
        figures.stream().map(Page::link).collect(joining()),
        figures.stream().map(this::section).collect(joining()));
  }

  private static String machine() {
    return format(
        "%d cores, %s %s, Java %s",
        Runtime.getRuntime().availableProcessors(),
        System.getProperty("os.name"),
        System.getProperty("os.arch"),
        System.getProperty("java.version"));
  }

  private static String link(Figure figure) {
    Experiment experiment = figure.experiment();
    return format(
        "<li value=\"%d\"><a href=\"#%s\">%s</a></li>\n",
        experiment.number(), experiment.slug, escape(experiment.title));
  }

  private String section(Figure figure) {
    Experiment experiment = figure.experiment();
    StringBuilder html = new StringBuilder();
    html.append(format("<h2 id=\"%s\">%s</h2>\n", experiment.slug, escape(figure.heading())));
    html.append("<p>").append(escape(experiment.method())).append("</p>\n");
    if (experiment == Experiment.SUSPENDED && plan.url() != null) {
      html.append("<p class=\"note\">This chart has to look inside the server, so it ran on a")
          .append(" local one, and not on the server named above.</p>\n");
    }
    html.append("<div class=\"wide\">").append(Chart.draw(figure, palette)).append("</div>\n");
    html.append("<details class=\"wide\"><summary>The numbers</summary>\n");
    for (Metric metric : experiment.metrics()) {
      html.append(table(figure, metric.title, (mix, measurement) -> metric.of(measurement)));
    }
    html.append(
        table(
            figure,
            "Transactions that a client finished, on average",
            (mix, measurement) -> (double) measurement.attempts() / mix.clients()));
    return html.append("</details>\n").toString();
  }

  private static String table(
      Figure figure, String caption, ToDoubleBiFunction<Mix, Measurement> cell) {
    Experiment experiment = figure.experiment();
    List<Double> steps = experiment.steps();
    StringBuilder html = new StringBuilder();
    html.append(
        format(
            "<table><caption>%s</caption>\n<tr><th>%s</th>",
            escape(caption), escape(experiment.axis)));
    steps.forEach(step -> html.append("<th>").append(number(step)).append("</th>"));
    figure
        .series()
        .forEach(
            (scheme, points) -> {
              html.append("</tr>\n<tr><th>").append(escape(scheme)).append("</th>");
              for (int i = 0; i < steps.size(); i++) {
                double value = cell.applyAsDouble(experiment.mix(steps.get(i)), points.get(i));
                html.append("<td>").append(number(value)).append("</td>");
              }
            });
    return html.append("</tr></table>\n").toString();
  }
}
