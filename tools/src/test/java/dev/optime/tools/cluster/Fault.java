package dev.optime.tools.cluster;

/** What can be done to a cluster under load. Each ends with every member back. */
enum Fault {
  KILL_LEADER,
  KILL_FOLLOWER,
  FREEZE_LEADER,
  FREEZE_FOLLOWER,
  BLACK_HOLE_LEADER,
  RESET_LEADER,
  BLACK_HOLE_FOLLOWER,
  RESET_FOLLOWER,
  /** The leader is frozen and cut off, and wakes to requests after it has been replaced. */
  DEPOSE_LEADER,
  KILL_MAJORITY,
  KILL_ALL,
  JOIN,
  /** A founder is killed while the newcomer catches up. */
  JOIN_AND_KILL
}
