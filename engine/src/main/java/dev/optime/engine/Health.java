package dev.optime.engine;

/** Whether a server is doing its job, and a line for people that says which job or why not. */
record Health(boolean good, String text) {
  static final Health SERVING = new Health(true, "serving");
}
