package dev.optime.engine.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.store.Storage;
import dev.optime.wire.Reply.Failure;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The test runs the hashes and moves the clock, so it sees exactly who waits for what. */
class DoormanTest {
  private static final String HERE = "here";
  private static final String THERE = "there";

  private final Storage storage = Storage.memoryOnly();
  private final Users users = new Users(storage.log(), storage.store());
  private final Queue<Runnable> hashes = new ArrayDeque<>();
  private final Random random = new Random(1);
  private final Doorman doorman = new Doorman(users, hashes::add, random);
  private long nowMillis;

  private final class Login implements Doorman.Applicant {
    final Runnable withdraw;
    String outcome = "waiting";

    Login(String address, String name, String password) {
      withdraw = doorman.logIn(address, name, password, this);
    }

    @Override
    public void admitted(User user) {
      outcome = user.name();
    }

    @Override
    public void refused(Failure reason) {
      outcome = reason.code().name();
    }
  }

  @BeforeEach
  void addUsers() {
    users.create("alice", PasswordHash.of("right", 2, random));
    users.create("bob", PasswordHash.of("right", 3, random));
  }

  @Test
  void equalPasswordsHaveDifferentRows() {
    assertThat(new User("a", 0, doorman.hash("same")).encode())
        .isNotEqualTo(new User("a", 0, doorman.hash("same")).encode());
  }

  @Test
  void aPoolPaysForOneHash() {
    List<Login> pool = new ArrayList<>();
    for (int i = 0; i < 1000; i++) {
      pool.add(new Login(HERE, "alice", "right"));
    }

    assertThat(runHashes()).isEqualTo(1);
    pool.add(new Login(THERE, "alice", "right"));

    assertThat(pool).allMatch(login -> login.outcome.equals("alice"));
    assertThat(hashes).isEmpty();
  }

  @Test
  void aRecognizedPasswordServesNoOtherUserOrHash() {
    assertThat(fail("carol", "right")).isPositive();
    users.create("carol", doorman.hash("own"));
    assertThat(new Login(HERE, "carol", "own").outcome).isEqualTo("carol");

    assertThat(fail("alice", "own")).isPositive();
    users.setPassword("carol", doorman.hash("newer"));
    assertThat(fail("carol", "own")).isPositive();
  }

  @Test
  void delaysDoubleAlikeForKnownAndUnknownUsersUntilASuccess() {
    for (String name : List.of("alice", "nobody")) {
      List<Long> delays = new ArrayList<>();
      for (int i = 0; i < 6; i++) {
        delays.add(fail(name, "wrong"));
      }
      assertThat(delays).containsExactly(100L, 200L, 400L, 800L, 1600L, 1600L);
    }

    Login login = new Login(HERE, "alice", "right");
    runHashes();

    assertThat(login.outcome).isEqualTo("alice");
    assertThat(fail("alice", "wrong")).isEqualTo(100);
  }

  @Test
  void aDelayHoldsUpNobodyElse() {
    Login guesser = new Login(HERE, "alice", "wrong");
    Login neighbour = new Login(HERE, "bob", "right");
    Login owner = new Login(THERE, "alice", "right");

    runHashes();

    assertThat(List.of(guesser.outcome, neighbour.outcome, owner.outcome))
        .containsExactly("waiting", "bob", "alice");
  }

  @Test
  void hangingUpMakesNoGuessQuicker() {
    new Login(THERE, "alice", "right");
    runHashes();

    new Login(HERE, "alice", "first guess").withdraw.run();
    new Login(HERE, "alice", "never tried").withdraw.run();
    Login lucky = new Login(HERE, "alice", "right");

    assertThat(runHashes()).isEqualTo(1);
    doorman.tick(Doorman.FIRST_DELAY_MILLIS - 1);
    assertThat(lucky.outcome).isEqualTo("waiting");
    doorman.tick(Doorman.FIRST_DELAY_MILLIS);
    assertThat(lucky.outcome).isEqualTo("alice");
  }

  @Test
  void anAddressWithManyNamesFillsOnlyItsOwnShareAndTakesTurns() {
    for (int i = 0; i < HashQueue.MAX_PLACES_PER_SOURCE; i++) {
      assertThat(new Login(HERE, "name" + i, "wrong").outcome).isEqualTo("waiting");
    }
    assertThat(new Login(HERE, "one more", "wrong").outcome).isEqualTo("OVERLOADED");

    Login other = new Login(THERE, "alice", "right");
    hashes.remove().run();
    hashes.remove().run();

    assertThat(other.outcome).isEqualTo("alice");
    runHashes();
    doorman.tick(Doorman.FIRST_DELAY_MILLIS);
    assertThat(new Login(HERE, "alice", "right").outcome).isEqualTo("alice");
  }

  @Test
  void allAddressesTogetherAreBounded() {
    for (int i = 0; i < HashQueue.MAX_PLACES; i++) {
      new Login("address" + i, "alice", "wrong");
    }

    assertThat(new Login(HERE, "alice", "right").outcome).isEqualTo("OVERLOADED");
    assertThat(doorman.hashLater("bob", "new", hash -> {})).isNotNull();
    assertThat(hashes).hasSize(HashQueue.MAX_PLACES);
  }

  @Test
  void theLogHasNoPasswordAndNoNameThatMightBeOne() {
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    PrintStream standard = System.err;
    System.setErr(new PrintStream(log, true, StandardCharsets.UTF_8));
    try {
      fail("alice", "hunter2");
      fail("hunter2", "alice");
    } finally {
      System.setErr(standard);
    }

    assertThat(log.toString(StandardCharsets.UTF_8))
        .contains("from here failed for the user alice", "an unknown user")
        .doesNotContain("hunter2");
  }

  /** Fails a login, and returns how long its answer was held back. */
  private long fail(String name, String password) {
    long startMillis = nowMillis;
    Login login = new Login(HERE, name, password);
    assertThat(runHashes()).isEqualTo(1);
    while (login.outcome.equals("waiting") && nowMillis - startMillis < 60_000) {
      doorman.tick(++nowMillis);
    }
    assertThat(login.outcome).isEqualTo("LOGIN_FAILED");
    return nowMillis - startMillis;
  }

  private int runHashes() {
    int count = 0;
    for (; !hashes.isEmpty(); count++) {
      hashes.remove().run();
    }
    return count;
  }
}
