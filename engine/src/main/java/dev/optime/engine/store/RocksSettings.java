package dev.optime.engine.store;

import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Cache;
import org.rocksdb.CompressionType;
import org.rocksdb.Filter;
import org.rocksdb.FlushOptions;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.WriteOptions;

/** How RocksDB is set up. These are native objects, which must outlive the database. */
final class RocksSettings implements AutoCloseable {
  private static final long MEMTABLE_BYTES = 32 << 20;
  private static final int MAX_MEMTABLES = 3;
  private static final double MEMTABLE_FILTER_SHARE = 0.02;

  /** Indexes and filters count against this too, so memory does not grow with the data. */
  private static final long CACHE_BYTES = 96 << 20;

  /** Few shards, so that each has room for the index and the filter of a large file. */
  private static final int CACHE_SHARD_BITS = 2;

  /** Members send each other these files, so a newer RocksDB must not raise it by itself. */
  private static final int TABLE_FORMAT = 7;

  private static final int FILTER_BITS_PER_KEY = 10;
  private static final int MAX_OPEN_FILES = 512;
  private static final long MAX_INFO_LOG_BYTES = 1 << 20;
  private static final int MAX_INFO_LOGS = 3;
  private static final long MAX_MANIFEST_BYTES = 16 << 20;

  private final Cache cache = new LRUCache(CACHE_BYTES, CACHE_SHARD_BITS, false, 0.5);
  private final Filter filter = new BloomFilter(FILTER_BITS_PER_KEY);
  final Options database = new Options();
  final WriteOptions write = new WriteOptions().setDisableWAL(true);
  final FlushOptions flush = new FlushOptions().setWaitForFlush(true).setAllowWriteStall(true);

  RocksSettings(boolean create) {
    database
        .setCreateIfMissing(create)
        .setWriteBufferSize(MEMTABLE_BYTES)
        .setMaxWriteBufferNumber(MAX_MEMTABLES)
        // Most keys that miss the entries are not in a memtable either, and a filter says so
        // sooner.
        .setMemtableWholeKeyFiltering(true)
        .setMemtablePrefixBloomSizeRatio(MEMTABLE_FILTER_SHARE)
        // With one writer, the skip list resumes from its last insert, so sorted ones are cheap.
        .setAllowConcurrentMemtableWrite(false)
        // A clean shutdown flushes by itself, and after a failure the disk is best left alone.
        .setAvoidFlushDuringShutdown(true)
        .setCompressionType(CompressionType.LZ4_COMPRESSION)
        .setAllowFAllocate(false)
        .setMaxOpenFiles(MAX_OPEN_FILES)
        .setMaxManifestFileSize(MAX_MANIFEST_BYTES)
        .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
        .setMaxLogFileSize(MAX_INFO_LOG_BYTES)
        .setKeepLogFileNum(MAX_INFO_LOGS)
        .setStatsDumpPeriodSec(0)
        .setTableFormatConfig(
            new BlockBasedTableConfig()
                .setFormatVersion(TABLE_FORMAT)
                .setBlockCache(cache)
                .setFilterPolicy(filter)
                .setCacheIndexAndFilterBlocks(true)
                .setCacheIndexAndFilterBlocksWithHighPriority(true)
                .setPinL0FilterAndIndexBlocksInCache(true));
  }

  @Override
  public void close() {
    flush.close();
    write.close();
    database.close();
    filter.close();
    cache.close();
  }
}
