tapledger_library(storage .
  PUBLIC tapledger::common absl::btree
  PRIVATE ${ROCKSDB_LIBRARY} PkgConfig::libpq PkgConfig::lz4)
