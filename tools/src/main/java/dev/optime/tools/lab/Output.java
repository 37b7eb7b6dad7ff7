package dev.optime.tools.lab;

import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.process.ToolException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The folder that results go to. */
record Output(Path folder) {

  /** Makes the folder and tries it, so that a bad one is found before minutes of measuring. */
  static Output prepare(Path folder) {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new ToolException("cannot write results to " + folder + ": it is not a folder");
    }
    try {
      Files.createDirectories(folder);
      Files.delete(Files.createTempFile(folder, "lab", null));
    } catch (IOException e) {
      throw new ToolException("cannot write results to " + folder, e);
    }
    return new Output(folder);
  }

  Path page() {
    return folder.resolve("index.html");
  }

  void write(Lab.Plan plan, List<Figure> figures) {
    List<String> palette =
        Stream.concat(Schemes.names().stream(), plan.schemes().stream()).distinct().toList();
    try {
      Files.writeString(folder.resolve("results.csv"), Csv.of(figures));
      for (Figure figure : figures) {
        Files.writeString(folder.resolve(figure.fileName()), Chart.draw(figure, palette));
      }
      Files.writeString(page(), new Page(plan, figures, palette).html());
    } catch (IOException e) {
      throw new ToolException("cannot write results to " + folder, e);
    }
  }
}
