find_package(Boost 1.81 CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(CURL REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(pugixml CONFIG REQUIRED)
pkg_check_modules(cjose REQUIRED IMPORTED_TARGET cjose)
pkg_check_modules(jemalloc REQUIRED IMPORTED_TARGET jemalloc)
pkg_check_modules(libpq REQUIRED IMPORTED_TARGET libpq)
pkg_check_modules(lz4 REQUIRED IMPORTED_TARGET liblz4)
find_library(CIVETWEB_LIBRARY civetweb REQUIRED)
# Debian's CMake file for RocksDB asks for packages that the shared library does not need.
find_library(ROCKSDB_LIBRARY rocksdb REQUIRED)

set(TAPLEDGER_ALLOCATOR PkgConfig::jemalloc CACHE STRING "Our programs' allocator; empty for libc's")
