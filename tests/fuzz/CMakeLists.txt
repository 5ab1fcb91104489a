if(NOT TAPLEDGER_FUZZ)
  # The fuzz preset builds them. Here they are linted, all in one unit.
  add_library(fuzzers OBJECT EXCLUDE_FROM_ALL)
  tapledger_sources(fuzzers .)
  target_compile_definitions(fuzzers PRIVATE TAPLEDGER_ROOT="")
  target_link_libraries(fuzzers PRIVATE tapledger::api tapledger::audit tapledger::realtime)
  return()
endif()

# These libraries are slow to build with the sanitizers, and only two of their files parse anything.
foreach(library messages client rules engine)
  target_compile_options(tapledger_${library} PRIVATE -O0 -g0 -fno-sanitize=all)
endforeach()
set(root ${PROJECT_SOURCE_DIR})
set_source_files_properties(
  ${root}/server/rules/money/bank_codes.cc ${root}/server/rules/money/return_reasons.cc
  TARGET_DIRECTORY tapledger_rules PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS "-O1;-g1;-fsanitize=fuzzer-no-link,address,undefined;-fno-sanitize=vptr")

# The parsers of the API and of the commands, without the rest of those. Each is an object of its
# own, so that a fuzzer links only those that it calls.
add_library(fuzzed_requests STATIC
  ${root}/server/api/access.cc ${root}/server/api/cursor.cc ${root}/server/api/paging.cc
  ${root}/server/api/tap_batch.cc ${root}/server/api/validate.cc ${root}/cli/replay/events_file.cc
  ${root}/cli/framework/fields.cc ${root}/cli/framework/table.cc ${root}/server/api/wire_taps.cc)
set_target_properties(fuzzed_requests PROPERTIES UNITY_BUILD OFF)
target_link_libraries(fuzzed_requests PUBLIC tapledger::codec tapledger::io tapledger::wire)

add_library(fuzz_main OBJECT fuzz_target.cc)
target_compile_definitions(fuzz_main PRIVATE TAPLEDGER_ROOT="${root}")
target_link_libraries(fuzz_main PUBLIC tapledger::io)
target_link_options(fuzz_main INTERFACE -fsanitize=fuzzer)

# add_fuzzer(name library...) builds name.cc as fuzz_name.
function(add_fuzzer name)
  add_executable(fuzz_${name} ${name}.cc)
  target_link_libraries(fuzz_${name} PRIVATE fuzz_main ${ARGN})
endfunction()

add_fuzzer(bank_files tapledger::bank)
add_fuzzer(codec tapledger::codec)
target_sources(fuzz_codec PRIVATE
  ${root}/server/engine/schema/accounts/account_codec.cc
  ${root}/server/engine/schema/accounts/page_codec.cc ${root}/server/engine/schema/schema.cc)
add_fuzzer(cursors fuzzed_requests)
add_fuzzer(feeds tapledger::realtime)
add_fuzzer(imports fuzzed_requests tapledger::audit tapledger::tariff_files)
add_fuzzer(journal tapledger::storage ${ROCKSDB_LIBRARY})
add_fuzzer(realtime fuzzed_requests tapledger::realtime)
add_fuzzer(tables)
add_fuzzer(taps fuzzed_requests tapledger::engine)
add_fuzzer(tariffs tapledger::tariff_files)
add_fuzzer(values fuzzed_requests tapledger::engine)
