package dev.optime.tools.crash;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Each fault that the audit looks for, planted in what it is shown. */
class LedgerTest {
  private final Ledger ledger = new Ledger();
  private final Map<Long, Long> balances = new HashMap<>();
  private final Map<String, Long> receipts = new HashMap<>(Map.of("paid#2", 1L));

  @BeforeEach
  void oneTransferPaidAtItsSecondAttemptAndOneRefused() {
    ledger.report(new Ledger.Transfer("paid", 0, 1, 30), 2, true);
    ledger.report(new Ledger.Transfer("refused", 2, 3, 40), 1, false);
    for (long account = 0; account < Ledger.ACCOUNTS; account++) {
      balances.put(account, Ledger.OPENING_BALANCE);
    }
    balances.merge(0L, -30L, Long::sum);
    balances.merge(1L, 30L, Long::sum);
    assertThat(kinds()).isEmpty();
  }

  @Test
  void lostCommit() {
    receipts.clear();
    assertThat(kinds()).containsExactly("lost");
  }

  @Test
  void commitReplayedTwice() {
    receipts.put("paid#2", 2L);
    assertThat(kinds()).containsExactly("doubled");
  }

  @Test
  void retryOfACommitThatHadLanded() {
    receipts.put("paid#1", 1L);
    assertThat(kinds()).containsExactly("aborted but landed", "doubled");
  }

  @Test
  void refusedTransferLanded() {
    receipts.put("refused#1", 1L);
    assertThat(kinds()).containsExactly("aborted but landed");
  }

  @Test
  void receiptThatNobodyWrote() {
    receipts.put("stray#1", 1L);
    assertThat(kinds()).containsExactly("unaccounted for");
  }

  @Test
  void halfOfACommit() {
    balances.put(1L, Ledger.OPENING_BALANCE);
    assertThat(kinds()).containsExactly("total", "balances");
  }

  private List<String> kinds() {
    return ledger.audit(balances, receipts).stream()
        .map(fault -> fault.substring(0, fault.indexOf(':')))
        .toList();
  }
}
