package dev.optime.wire;

/**
 * A request about savepoints or children. It acts on the selected <em>scope</em>, which is the
 * top-level transaction or one of its descendants. The client chooses all the numbers.
 */
public sealed interface ScopeRequest extends Request {
  /** The number of the top-level transaction's scope. */
  long TOP = 0;

  /** Marks the present state of the writes. */
  record Savepoint(long savepoint) implements ScopeRequest {
    @Override
    public int opcode() {
      return Opcode.SAVEPOINT;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(savepoint);
    }
  }

  /** Undoes the writes since a savepoint, and forgets the later savepoints. */
  record Rollback(long savepoint) implements ScopeRequest {
    @Override
    public int opcode() {
      return Opcode.ROLLBACK;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(savepoint);
    }
  }

  /** Forgets a savepoint and the later ones. */
  record Release(long savepoint) implements ScopeRequest {
    @Override
    public int opcode() {
      return Opcode.RELEASE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(savepoint);
    }
  }

  /** Opens a child, without selecting it. */
  record Nest(long child) implements ScopeRequest {
    @Override
    public int opcode() {
      return Opcode.NEST;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(child);
    }
  }

  /** Names the scope of the requests that follow. */
  record Select(long scope) implements ScopeRequest {
    @Override
    public int opcode() {
      return Opcode.SELECT;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(scope);
    }
  }

  /** Hands a child's writes to its parent, and selects that. */
  record CommitChild() implements ScopeRequest {
    @Override
    public int opcode() {
      return Opcode.COMMIT_CHILD;
    }

    @Override
    public boolean hasReply() {
      return true;
    }
  }

  /** Discards a child and its descendants, and selects its parent. */
  record AbortChild() implements ScopeRequest {
    @Override
    public int opcode() {
      return Opcode.ABORT_CHILD;
    }
  }
}
