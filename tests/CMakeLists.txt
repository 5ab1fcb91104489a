find_package(GTest CONFIG REQUIRED)

# Tests are far more often built than waited for.
add_compile_options($<$<CONFIG:Release>:-O0>)

# The rules' tests need no store, no engine and no server.
tapledger_library(rules_support support/rules PUBLIC tapledger::rules tapledger::tariff_files)
add_executable(rules_tests)
tapledger_sources(rules_tests rules)
target_link_libraries(rules_tests PRIVATE tapledger::rules_support GTest::gmock_main)
add_test(NAME rules_tests COMMAND rules_tests --gtest_brief=1)
if(TAPLEDGER_COVERAGE)
  target_compile_options(tapledger_rules PRIVATE -fprofile-instr-generate -fcoverage-mapping)
  target_link_options(tapledger_rules INTERFACE -fprofile-instr-generate)
endif()

tapledger_library(test_support support
  PUBLIC tapledger::engine tapledger::rules_support
  PRIVATE ${ROCKSDB_LIBRARY})
# The files in support/rules are in that library already.
get_target_property(support_sources tapledger_test_support SOURCES)
list(FILTER support_sources EXCLUDE REGEX "/support/rules/")
set_target_properties(tapledger_test_support PROPERTIES SOURCES "${support_sources}")

add_executable(unit_tests)
foreach(folder api audit codec common engine feed_fares io realtime storage tariff timetable)
  tapledger_sources(unit_tests ${folder})
endforeach()
target_link_libraries(unit_tests PRIVATE tapledger::api tapledger::audit tapledger::realtime
                                         tapledger::test_support GTest::gmock_main)
add_test(NAME unit_tests COMMAND unit_tests --gtest_brief=1)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/formats ${CMAKE_CURRENT_BINARY_DIR}/formats SYMBOLIC)

add_executable(journal_contract)
tapledger_sources(journal_contract journal_contract)
target_link_libraries(journal_contract PRIVATE tapledger::io tapledger::storage GTest::gmock_main)
add_test(NAME local_journal_contract COMMAND journal_contract --gtest_brief=1)

add_executable(client_tests)
tapledger_sources(client_tests client)
target_link_libraries(client_tests PRIVATE tapledger::client tapledger::rpc GTest::gmock_main)
add_test(NAME client_tests COMMAND client_tests --gtest_brief=1)

add_library(simulation OBJECT)
tapledger_sources(simulation simulator)
target_compile_options(simulation PRIVATE -O1)
target_link_libraries(simulation PUBLIC tapledger::test_support PkgConfig::libpq ${ROCKSDB_LIBRARY})
# See simulator/flaky_postgres.h.
target_link_options(simulation INTERFACE LINKER:--wrap=PQsendQueryParams)
add_executable(simulator)
target_link_libraries(simulator PRIVATE simulation)
set(with_postgres python3 ${CMAKE_CURRENT_SOURCE_DIR}/simulator/with_postgres.py)
add_test(NAME simulator COMMAND ${with_postgres} $<TARGET_FILE:simulator> 1 150)

# The simulator with one line of the product broken, which it must notice. The linker takes the
# broken copy of the file before the library's. Further arguments are a command to run it by.
function(add_mutant name source line broken promise)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${source})
  file(READ ${PROJECT_SOURCE_DIR}/${source} sound)
  string(REPLACE "${line}" "${broken}" text "${sound}")
  if(text STREQUAL sound)
    message(FATAL_ERROR "${source} no longer has the line ${line}")
  endif()
  set_source_files_properties(${PROJECT_SOURCE_DIR}/${source} TARGET_DIRECTORY tapledger_storage
                              tapledger_engine PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  file(GENERATE OUTPUT ${name}.cc CONTENT "${text}")
  add_executable(${name} ${CMAKE_CURRENT_BINARY_DIR}/${name}.cc)
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  target_link_libraries(${name} PRIVATE simulation)
  add_test(NAME ${name} COMMAND ${ARGN} $<TARGET_FILE:${name}> 1 150)
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "broke a promise: ${promise}")
endfunction()
add_mutant(simulator_without_sync storage/journal/local_journal.cc
  "ToStatus(file_->Sync())" "ToStatus(file_->Flush())" "acknowledged is never lost")
add_mutant(simulator_without_duplicate_check server/engine/core/intake.cc
  "seen_taps().Mark(transaction.store(), tap.id)" "seen_taps().Mark(transaction.store(), tap.id) || true"
  "nothing counts twice")
add_mutant(simulator_without_fencing storage/journal/postgres_journal.cc
  "WHERE epoch = $1 AND leader = $2 FOR SHARE" "WHERE $1::bigint > 0 AND $2::text > '' FOR SHARE"
  "a replaced leader adds nothing" ${with_postgres})

pkg_check_modules(hiredis REQUIRED IMPORTED_TARGET hiredis)
add_executable(yardsticks EXCLUDE_FROM_ALL)
tapledger_sources(yardsticks bench)
target_compile_options(yardsticks PRIVATE -O2)
target_link_libraries(yardsticks PRIVATE tapledger::api tapledger::load tapledger::test_support
                                         gRPC::grpc++ PkgConfig::hiredis ${TAPLEDGER_ALLOCATOR})

add_subdirectory(fuzz)

# It is built as a project of its own. Here it is linted.
add_executable(send_trip EXCLUDE_FROM_ALL)
tapledger_sources(send_trip ../examples/cpp)
target_link_libraries(send_trip PRIVATE tapledger::client)
