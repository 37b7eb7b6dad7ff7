/** The Java driver for Optime. Start at {@link dev.optime.Optime#connect}. */
@SuppressWarnings("module") // The modules that share the wire vocabulary are built after this one.
module dev.optime {
  requires transitive java.sql;
  requires static com.google.errorprone.annotations;
  requires static org.jspecify;

  exports dev.optime;
  exports dev.optime.jdbc;
  exports dev.optime.wire to
      dev.optime.engine,
      dev.optime.tools;

  provides java.sql.Driver with
      dev.optime.jdbc.OptimeDriver;

  uses dev.optime.wire.Embedder;
}
