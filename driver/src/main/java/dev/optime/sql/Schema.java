package dev.optime.sql;
import java.util.List;
/** A table. */
public record Schema(String name, List<Column> columns, List<Integer> key, boolean isNative) {}
