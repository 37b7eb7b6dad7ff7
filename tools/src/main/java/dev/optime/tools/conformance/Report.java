package dev.optime.tools.conformance;

import dev.optime.tools.conformance.Result.Verdict;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.util.List;
import java.util.Set;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/**
 * The results of a run.
 *
 * @param seen the names of the messages and errors that crossed the wire
 */
public record Report(List<Result> results, Set<String> seen) {
  /** Returns whether no check failed. */
  public boolean conforms() {
    return count(Verdict.FAILED) == 0;
  }

  /** Describes one result for a terminal. */
  public static String line(Result result) {
    String word =
        switch (result.verdict()) {
          case PASSED -> "ok";
          case FAILED -> "FAILED";
          case SKIPPED -> "skipped";
        };
    String head = "%-7s %-5s %s".formatted(word, result.rule(), result.title());
    return result.detail().isEmpty() ? head : "%s%n%14s%s".formatted(head, "", result.detail());
  }

  /** Returns the counts, and the rules whose checks failed. */
  public String summary() {
    String counts =
        count(Verdict.PASSED)
            + " passed, "
            + count(Verdict.FAILED)
            + " failed, "
            + count(Verdict.SKIPPED)
            + " skipped.";
    return conforms()
        ? counts
        : counts + " See protocol-spec.md: " + String.join(", ", failedRules()) + ".";
  }

  List<String> failedRules() {
    return results.stream()
        .filter(result -> result.verdict() == Verdict.FAILED)
        .map(Result::rule)
        .distinct()
        .toList();
  }

  /** Writes the XML that CI systems read from JUnit. */
  public void writeJunit(OutputStream out) throws XMLStreamException {
    XMLStreamWriter xml = XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(out, "UTF-8");
    xml.writeStartDocument("UTF-8", "1.0");
    xml.writeCharacters("\n");
    xml.writeStartElement("testsuite");
    xml.writeAttribute("name", "optime conformance");
    xml.writeAttribute("tests", Integer.toString(results.size()));
    xml.writeAttribute("failures", Long.toString(count(Verdict.FAILED)));
    xml.writeAttribute("errors", "0");
    xml.writeAttribute("skipped", Long.toString(count(Verdict.SKIPPED)));
    for (Result result : results) {
      xml.writeCharacters("\n  ");
      xml.writeStartElement("testcase");
      xml.writeAttribute("classname", "rule " + result.rule());
      xml.writeAttribute("name", result.title());
      xml.writeAttribute("time", BigDecimal.valueOf(result.millis(), 3).toPlainString());
      if (result.verdict() != Verdict.PASSED) {
        xml.writeEmptyElement(result.verdict() == Verdict.FAILED ? "failure" : "skipped");
        xml.writeAttribute("message", result.detail());
      }
      xml.writeEndElement();
    }
    xml.writeCharacters("\n");
    xml.writeEndDocument();
    xml.close();
  }

  private long count(Verdict verdict) {
    return results.stream().filter(result -> result.verdict() == verdict).count();
  }
}
