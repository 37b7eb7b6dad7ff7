package dev.optime.engine.entry;

import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An immutable interval tree of guards, so that writers can search it while scanners replace it.
 * Null is the empty tree. It is a treap, ordered by where ranges start, and balanced by a hash of
 * each guard's serial number.
 */
final class GuardTree {
  private final Guard guard;
  private final @Nullable GuardTree left;
  private final @Nullable GuardTree right;

  /** Where the last range of this subtree ends, or null if one has no end. */
  private final byte @Nullable [] reach;

  private GuardTree(Guard guard, @Nullable GuardTree left, @Nullable GuardTree right) {
    this.guard = guard;
    this.left = left;
    this.right = right;
    this.reach = further(further(guard.range.to(), left), right);
  }

  static GuardTree with(@Nullable GuardTree tree, Guard guard) {
    if (tree == null) {
      return new GuardTree(guard, null, null);
    }
    if (guard.compareTo(tree.guard) < 0) {
      GuardTree left = with(tree.left, guard);
      return left.priority() > tree.priority()
          ? new GuardTree(left.guard, left.left, new GuardTree(tree.guard, left.right, tree.right))
          : new GuardTree(tree.guard, left, tree.right);
    }
    GuardTree right = with(tree.right, guard);
    return right.priority() > tree.priority()
        ? new GuardTree(right.guard, new GuardTree(tree.guard, tree.left, right.left), right.right)
        : new GuardTree(tree.guard, tree.left, right);
  }

  static @Nullable GuardTree without(@Nullable GuardTree tree, Guard guard) {
    if (tree == null) {
      return null;
    }
    int order = guard.compareTo(tree.guard);
    if (order == 0) {
      return merge(tree.left, tree.right);
    }
    return order < 0
        ? new GuardTree(tree.guard, without(tree.left, guard), tree.right)
        : new GuardTree(tree.guard, tree.left, without(tree.right, guard));
  }

  static void forEachCovering(@Nullable GuardTree tree, byte[] key, Consumer<Guard> action) {
    while (tree != null && KeyRange.below(key, tree.reach)) {
      forEachCovering(tree.left, key, action);
      if (Arrays.compareUnsigned(key, tree.guard.range.from()) < 0) {
        return;
      }
      if (KeyRange.below(key, tree.guard.range.to())) {
        action.accept(tree.guard);
      }
      tree = tree.right;
    }
  }

  private static @Nullable GuardTree merge(@Nullable GuardTree left, @Nullable GuardTree right) {
    if (left == null || right == null) {
      return left == null ? right : left;
    }
    return left.priority() > right.priority()
        ? new GuardTree(left.guard, left.left, merge(left.right, right))
        : new GuardTree(right.guard, merge(left, right.left), right.right);
  }

  private static byte @Nullable [] further(byte @Nullable [] end, @Nullable GuardTree tree) {
    return tree != null && end != null && KeyRange.below(end, tree.reach) ? tree.reach : end;
  }

  private long priority() {
    long mixed = guard.serial * 0x9E3779B97F4A7C15L;
    return (mixed ^ (mixed >>> 32)) * 0x9E3779B97F4A7C15L;
  }
}
