tapledger_library(tariff tariff PUBLIC tapledger::common)

set(example ${CMAKE_CURRENT_BINARY_DIR}/example_tariff.cc)
file(GLOB_RECURSE example_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tariffs/nl/*)
add_custom_command(
  OUTPUT ${example}
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${PROJECT_SOURCE_DIR}/tariffs/nl -DOUTPUT=${example} -P
          ${PROJECT_SOURCE_DIR}/cmake/embed_folder.cmake
  DEPENDS ${example_files}
  VERBATIM)
tapledger_library(tariff_files tariff_files PUBLIC tapledger::tariff PRIVATE tapledger::messages)
target_sources(tapledger_tariff_files PRIVATE ${example})

tapledger_library(timetable timetable PUBLIC tapledger::tariff)
tapledger_library(rules rules PUBLIC tapledger::tariff tapledger::timetable)
