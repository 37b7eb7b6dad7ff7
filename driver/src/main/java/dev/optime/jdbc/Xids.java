package dev.optime.jdbc;

import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/** Spells an XA branch's identifier as the id of a prepared transaction, and reads it back. */
final class Xids {
  /** Marks the ids that are Xids, and carries the version of their spelling. */
  private static final String PREFIX = "xa1:";

  private static final Pattern SPELLING =
      Pattern.compile(PREFIX + "(-?\\d{1,10}):([\\w-]*):([\\w-]*)");

  private Xids() {}

  static String id(@Nullable Xid xid) throws XAException {
    byte[] global = xid == null ? null : xid.getGlobalTransactionId();
    byte[] branch = xid == null ? null : xid.getBranchQualifier();
    if (xid == null
        || global == null
        || branch == null
        || global.length > Xid.MAXGTRIDSIZE
        || branch.length > Xid.MAXBQUALSIZE) {
      throw JdbcXaResource.error(
          XAException.XAER_INVAL, "an Xid needs two parts of up to 64 bytes");
    }
    return spell(xid.getFormatId(), global, branch);
  }

  /** Returns null for an id that was chosen through the native API. */
  static @Nullable Xid parse(String id) {
    Matcher parts = SPELLING.matcher(id);
    if (!parts.matches()) {
      return null;
    }
    try {
      Xid xid = new Recovered(Integer.parseInt(parts.group(1)), parts.group(2), parts.group(3));
      return id(xid).equals(id) ? xid : null;
    } catch (IllegalArgumentException | XAException e) {
      return null;
    }
  }

  private static String spell(int format, byte[] global, byte[] branch) {
    Base64.Encoder base64 = Base64.getUrlEncoder().withoutPadding();
    return PREFIX
        + format
        + ":"
        + base64.encodeToString(global)
        + ":"
        + base64.encodeToString(branch);
  }

  private record Recovered(int format, String global, String branch) implements Xid {
    @Override
    public int getFormatId() {
      return format;
    }

    @Override
    public byte[] getGlobalTransactionId() {
      return Base64.getUrlDecoder().decode(global);
    }

    @Override
    public byte[] getBranchQualifier() {
      return Base64.getUrlDecoder().decode(branch);
    }
  }
}
