package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.access.Doorman;
import dev.optime.engine.access.Origin;
import dev.optime.engine.access.Users;
import dev.optime.engine.catalog.Catalog;
import dev.optime.engine.catalog.Database;
import dev.optime.engine.catalog.Names;
import dev.optime.engine.entry.Cache;
import dev.optime.engine.entry.Clock;
import dev.optime.engine.entry.Courier;
import dev.optime.engine.entry.Evictor;
import dev.optime.engine.entry.Lane;
import dev.optime.engine.entry.Table;
import dev.optime.engine.log.Log;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.store.Store;
import dev.optime.engine.transaction.Decisions;
import dev.optime.engine.transaction.Doubts;
import dev.optime.engine.transaction.Limits;
import dev.optime.engine.transaction.Prepared;
import dev.optime.engine.transaction.Sequencer;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A server without sockets, threads or a clock: those are passed in. Thread-safe. */
public final class Engine {
  /** How long memory may stay over its limit before the oldest transaction is blamed. */
  private static final long OVERDRAFT_MILLIS = 1000;

  /**
   * Everything that an engine takes from outside.
   *
   * @param storeKeepsData false for a memory-only server
   * @param readers threads that may wait for the disk
   * @param random the source of session ids, which clients must not be able to guess
   * @param nanos a clock for measuring, on which no decision may rest
   * @param hashers threads that may spend a long time on a password
   * @param schemes makes a scheme from its name
   */
  public record Parts(
      Log log,
      Store store,
      boolean storeKeepsData,
      List<? extends Lane> lanes,
      Courier courier,
      Executor readers,
      RandomGenerator random,
      Function<String, Scheme> schemes,
      LongSupplier nanos,
      Executor hashers) {}

  /**
   * What an engine is told.
   *
   * @param mainScheme the scheme of the default database, if that does not exist yet
   * @param cacheBytes the memory for entries, beyond which idle ones are evicted
   * @param historyBytes how far open transactions may hold entries over that
   */
  public record Options(String mainScheme, Limits limits, long cacheBytes, long historyBytes) {}

  final Catalog catalog;
  final Outcomes outcomes;
  final Sequencer sequencer;
  final Prepared prepared;
  final Doubts doubts;
  final Parts parts;
  final Room room;
  final Users users;
  final Doorman doorman;

  /** What {@code status} shows besides the engine's own state. Filled before any session starts. */
  final List<Supplier<Reply.Section>> otherSections = new ArrayList<>();

  /** Filled before any session starts. */
  private final Map<String, Operation> operations = new TreeMap<>();

  final Options options;

  /** Tells its transactions' ids from those of other engines. */
  final int era;

  /** Null unless it is one of several shards. Set before any session starts. */
  @Nullable ShardRole role;

  private final Clock clock = new Clock();
  private final Cache cache;
  private final Evictor evictor;
  private final List<Worker> workers;

  /** Belongs to {@link #maintain}. */
  private long blamedHorizon = -1;

  private long blamedSinceMillis;

  /** Starts on a store that has caught up with its log. */
  public Engine(Parts parts, Options options) {
    this.parts = parts;
    this.options = options;
    era = parts.random().nextInt();
    cache =
        new Cache(
            parts.store(),
            parts.storeKeepsData(),
            clock,
            parts.courier(),
            parts.readers(),
            parts.lanes().get(0)::post);
    room = new Room(options.limits(), parts.storeKeepsData() ? null : cache);
    sequencer = new Sequencer(clock, parts.log());
    workers = Worker.crew(parts.lanes(), sequencer, cache, options.limits(), parts.nanos());
    catalog = new Catalog(cache, clock, parts.log(), parts.store(), parts.schemes());
    outcomes = new Outcomes(parts.log(), parts.store(), parts.random());
    evictor =
        new Evictor(
            cache,
            parts.storeKeepsData() ? options.cacheBytes() : Long.MAX_VALUE,
            parts.log()::appendedPosition,
            catalog::tables);
    prepared = new Prepared(catalog, workers.get(0), parts.store());
    doubts = new Doubts(catalog, workers.get(0), parts.store());
    users = new Users(parts.log(), parts.store());
    doorman = new Doorman(users, parts.hashers(), parts.random());
    catalog.createDatabase(Protocol.DEFAULT_DATABASE, options.mainScheme());
    operations.put("status", new StatusOperation(this));
    operations.put("abort", new AbortOperation(this));
    operations.put("user", new UserOperation(this));
    operations.put(
        "member",
        (session, arguments, then) ->
            then.accept(
                new Failure(ErrorCode.INVALID_STATE, "this server is not a member of a cluster")));
  }

  /** Gives a command's first word a meaning. No session may have started. */
  public void define(String word, Operation operation) {
    operations.put(word, operation);
  }

  /** Makes it one of several shards. No session may have started. */
  public ShardRole becomeShard(Envoy envoy) {
    role = new ShardRole(this, envoy);
    return role;
  }

  /** Adds a section to {@code status}. It is asked on a lane. No session may have started. */
  public void report(Supplier<Reply.Section> section) {
    otherSections.add(section);
  }

  /** Returns the worker of each lane, in the order of the lanes. */
  public List<Worker> workers() {
    return workers;
  }

  /** Returns every table in memory, for looking at. */
  public List<Table> tables() {
    return catalog.tables();
  }

  /** Returns the memory that is accounted to entries, their versions and lingering guards. */
  public long usedBytes() {
    return cache.usedBytes();
  }

  /** Returns the limits that clients are held to. */
  public Limits limits() {
    return options.limits();
  }

  /** Returns its users. */
  public Users users() {
    return users;
  }

  /** Returns what hashes their passwords. */
  public Doorman doorman() {
    return doorman;
  }

  /**
   * Answers a handshake that has no login, on the worker's lane. See {@link Handshake}.
   *
   * @throws WireException if the client is refused
   */
  public Session accept(Worker worker, Request.Hello hello, Peer peer) {
    Handshake handshake = new Handshake(this, worker, hello, Origin.LOCAL, peer);
    handshake.checkVersion();
    return handshake.open(null);
  }

  /** Tells it that the log has made progress. */
  public void logProgressed() {
    for (Worker worker : workers) {
      worker.logProgressed();
    }
  }

  /** Evicts and forgets what it can. One thread should call it several times a second. */
  public synchronized void maintain(long nowMillis) {
    cache.tick(nowMillis);
    long horizon = advanceHorizon();
    evictor.turn();
    logProgressed(); // Commits wait for eviction as they do for the log.
    catalog.forgetUnused(horizon);
    outcomes.expire(nowMillis);
    doorman.tick(nowMillis);
    if (evictor.excessBytes() <= options.historyBytes() || horizon != blamedHorizon) {
      blamedHorizon = horizon;
      blamedSinceMillis = nowMillis;
    } else if (nowMillis - blamedSinceMillis >= OVERDRAFT_MILLIS && horizon < clock.now()) {
      Failure reason =
          new Failure(
              ErrorCode.TRANSACTION_TOO_OLD,
              "the changes since this transaction began take more memory than historyBytes, "
                  + options.historyBytes());
      workers.forEach(worker -> worker.lane().post(() -> worker.abortUpTo(horizon, reason)));
    }
  }

  /** Evicts every entry that can be, however lately it was used. */
  public synchronized void evictAll() {
    advanceHorizon();
    evictor.evictAll();
  }

  /** Runs {@code then} on the worker's lane once all that is in the log now is durable. */
  void whenAllDurable(Worker worker, Runnable then) {
    worker.whenDurable(Math.max(parts.log().barrier(), parts.log().appendedPosition()), then);
  }

  /** The same, and once the decisions in it have taken effect, for an answer that tells of one. */
  void whenAllEffective(Worker worker, Runnable then) {
    List<Decisions.Decision> pending = doubts.decisions().pending();
    whenAllDurable(worker, () -> doubts.decisions().takeEffect(worker, pending, then));
  }

  /** Runs {@code then} on the worker's lane once it has answered the commits decided so far. */
  public void whenAllAnswered(Worker worker, Runnable then) {
    whenAllDurable(
        worker,
        () -> {
          // The log may have got there without the worker having heard of it yet.
          worker.logProgressed();
          worker.lane().post(then);
        });
  }

  /** Runs an operator's command, and gives {@code then} the answer on the session's lane. */
  void command(Session session, List<String> words, Consumer<Reply> then) {
    Operation operation = words.isEmpty() ? null : operations.get(words.get(0));
    if (operation == null) {
      then.accept(
          new Failure(
              ErrorCode.INVALID_ARGUMENT,
              "a command starts with one of " + String.join(", ", operations.keySet())));
    } else {
      operation.run(
          session,
          words.subList(1, words.size()),
          reply -> session.worker.lane().post(() -> then.accept(reply)));
    }
  }

  /** Drops a database that no transaction is using, and the grants on it. */
  void dropDatabase(Worker worker, Database database) {
    doubts.discard(worker, database);
    users.dropDatabase(database.name(), () -> catalog.dropDatabase(database));
  }

  /**
   * Returns why a database can be neither dropped nor given another scheme, if there is a reason.
   */
  @Nullable Failure obstacle(Database database) {
    List<String> held = doubts.list(database, "", 1);
    return held.isEmpty() ? prepared.obstacle(database) : Prepared.obstacle(database, held.get(0));
  }

  static Failure noSuchDatabase(String name) {
    Failure invalid = Names.check("database", name);
    return new Failure(
        ErrorCode.NO_SUCH_DATABASE,
        invalid != null ? invalid.message() : "there is no database named " + name);
  }

  private long advanceHorizon() {
    long horizon = workers.stream().mapToLong(Worker::horizon).min().orElseThrow();
    cache.advance(horizon, workers.stream().mapToLong(Worker::writerHorizon).min().orElseThrow());
    catalog.reclaim(horizon, evictor::discard);
    return horizon;
  }
}
