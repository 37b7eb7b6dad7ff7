package dev.optime.tools.config;

/**
 * The value that an operator gave a setting.
 *
 * @param origin names the setting as and where it was written, to start a sentence with
 */
record Given(String value, String origin) {}
