package dev.optime.engine.cluster;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;

/** A server of a cluster, with its port for clients and its port for the other members. */
public record Member(String id, String host, int port, int peerPort) {
  static final int MAX_MEMBERS = 128;

  private static final int MAX_PORT = 65_535;
  private static final Pattern FORM =
      Pattern.compile(
          "([A-Za-z0-9][A-Za-z0-9_.-]{0,63})=([A-Za-z0-9_.-]{1,253}|\\[[0-9A-Fa-f:.]{2,45}])"
              + ":([0-9]{1,5}):([0-9]{1,5})");

  /**
   * Reads {@code ID=HOST:PORT:PEERPORT}.
   *
   * @throws IllegalArgumentException if it is not that
   */
  public static Member parse(String text) {
    Matcher parts = FORM.matcher(text.strip());
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "a member is ID=HOST:PORT:PEERPORT, such as a=10.0.0.1:7432:7433, not \"" + text + "\"");
    }
    return new Member(parts.group(1), parts.group(2), port(parts.group(3)), port(parts.group(4)));
  }

  /**
   * Reads members with commas between them.
   *
   * @throws IllegalArgumentException if one is malformed, or two have the same id or address
   */
  public static List<Member> parseAll(String text) {
    List<Member> members = Arrays.stream(text.split(",", -1)).map(Member::parse).toList();
    checkDistinct(members);
    return members;
  }

  /** Returns a member of which only Ratis knows, and so without its port for clients. */
  static Member of(RaftPeer peer) {
    String address = peer.getAddress();
    int colon = address.lastIndexOf(':');
    return new Member(
        idOf(peer.getId()),
        address.substring(0, colon),
        0,
        Integer.parseInt(address.substring(colon + 1)));
  }

  static void checkDistinct(List<Member> members) {
    if (members.size() > MAX_MEMBERS) {
      throw new IllegalArgumentException("a cluster has at most " + MAX_MEMBERS + " members");
    }
    Set<String> seen = new HashSet<>();
    for (Member member : members) {
      for (String each : List.of(member.id, member.address(), member.peerAddress())) {
        if (!seen.add(each)) {
          throw new IllegalArgumentException("the members have " + each + " twice");
        }
      }
    }
  }

  /** Returns HOST:PORT, for clients. */
  public String address() {
    return host + ":" + port;
  }

  String peerAddress() {
    return host + ":" + peerPort;
  }

  /**
   * Has the address too, since Ratis would go on calling the old one of a member that has moved.
   */
  RaftPeerId peerId() {
    return RaftPeerId.valueOf(id + "@" + peerAddress());
  }

  static String idOf(RaftPeerId peer) {
    String name = peer.toString();
    return name.substring(0, name.indexOf('@'));
  }

  RaftPeer peer() {
    return RaftPeer.newBuilder().setId(peerId()).setAddress(peerAddress()).build();
  }

  @Override
  public String toString() {
    return id + "=" + address() + ":" + peerPort;
  }

  private static int port(String digits) {
    int port = Integer.parseInt(digits);
    if (port < 1 || port > MAX_PORT) {
      throw new IllegalArgumentException(
          "a member's port is from 1 to " + MAX_PORT + ", not " + port);
    }
    return port;
  }
}
