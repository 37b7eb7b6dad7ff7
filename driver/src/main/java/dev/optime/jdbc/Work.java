package dev.optime.jdbc;

import dev.optime.Connection;
import dev.optime.sql.Session;

/** What a JDBC call does inside a transaction. Under auto-commit it may run more than once. */
interface Work<T> {
  T run(Session session, Connection connection);
}
