/**
 * Transactions across shards. Like the engine, it has no thread, socket or clock of its own.
 *
 * <p>A {@link dev.optime.engine.shard.Router} stands between a client and the shards, and is the
 * transaction manager. It has a link to each shard's leader, where a transaction has a
 * <em>branch</em> that the shard's scheme schedules like any other. Each leader also has an {@link
 * dev.optime.engine.shard.Agent}, for what must outlive any router.
 *
 * <h2>Commit</h2>
 *
 * <p>With one branch, the router passes the commit on. With several, each but the last is prepared,
 * in the order of the shards, and is then <em>in doubt</em>. Once those are durable, the last, the
 * <em>home</em>, is prepared in one record with the decision. The commit takes effect when that is
 * durable. The home's agent then tells the branches until each has it on disk. A branch whose
 * router is gone asks the home, which first shuts that router out: no decision then means an abort.
 * Since a home forgets what is settled, the branch's leader first makes sure that it has no
 * successor.
 *
 * <h2>Why it is strictly serializable</h2>
 *
 * <p>Give every transaction one instant between its start and its answer, such that it reads what
 * the transactions with earlier instants wrote. Instants are in real time, but nobody has to know
 * them.
 *
 * <ul>
 *   <li>A commit across shards has the instant at which its decision takes effect. It holds
 *       validated locks on all its shards from before that until after it, and even optimistic
 *       readers wait for a branch in doubt. So nobody reads an old value after that instant.
 *   <li>A transaction on one shard has the instant of its stamp there. Timestamp ordering stamps at
 *       the start, which is safe only if no branch is in doubt then. Otherwise, or when it reaches
 *       a second shard, it turns to locking.
 *   <li>After each read the router has the other branches check their reads. So all were true at
 *       one instant, even in a transaction that will abort or that writes nothing. A deposed leader
 *       might confirm too, so a shard that has heard of its successor shows that router nothing
 *       more.
 *   <li>A snapshot has an instant at which every shard is frozen. No decision takes effect during a
 *       freeze, and each shard applies those that have, wherever their home is, before it stamps
 *       the snapshot. Freezes have a time limit, but one that has run out only makes the router try
 *       again.
 * </ul>
 */
@NullMarked
package dev.optime.engine.shard;

import org.jspecify.annotations.NullMarked;
