package dev.optime.tools.bench;

import java.util.random.RandomGenerator;

/** Chooses whom an account pays. It is thread-safe. */
public interface Pairing {
  /** Any other account, each as likely as the next. */
  Pairing ANY = (payer, accounts, random) -> (payer + random.nextInt(1, accounts)) % accounts;

  /** Returns the number of an account other than {@code payer}. */
  int payee(int payer, int accounts, RandomGenerator random);
}
