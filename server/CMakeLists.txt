tapledger_library(feed_fares feed_fares PUBLIC tapledger::codec absl::flat_hash_set)
tapledger_library(tariff tariff PUBLIC tapledger::feed_fares)

tapledger_library(tariff_files tariff_files PUBLIC tapledger::io tapledger::tariff
                  PRIVATE tapledger::messages)
tapledger_embed(tapledger_tariff_files ExampleTariffFiles ${PROJECT_SOURCE_DIR}/tariffs/nl *)

tapledger_library(timetable timetable PUBLIC tapledger::io tapledger::tariff)
tapledger_library(rules rules PUBLIC tapledger::tariff tapledger::timetable)
tapledger_library(engine engine PUBLIC tapledger::rules tapledger::storage)
tapledger_library(bank bank PUBLIC tapledger::engine PRIVATE pugixml::pugixml)
tapledger_library(api api PUBLIC tapledger::bank tapledger::tariff_files tapledger::wire)
tapledger_library(calls calls PUBLIC tapledger::api
                  PRIVATE CURL::libcurl OpenSSL::SSL PkgConfig::cjose)

tapledger_library(http http PUBLIC tapledger::calls PRIVATE Boost::headers OpenSSL::SSL ZLIB::ZLIB)
tapledger_embed_console(tapledger_http ConsoleFiles)

# The messages of gRPC's standard services: health checks and reflection.
find_path(GRPC_PROTOS health/v1/health.proto PATHS /usr/share/grpc-proto/grpc REQUIRED)
add_custom_command(
  OUTPUT health.pb.cc health.pb.h reflection.pb.cc reflection.pb.h
  COMMAND protobuf::protoc -I ${GRPC_PROTOS}/health/v1 -I ${GRPC_PROTOS}/reflection/v1alpha
          --cpp_out=. health.proto reflection.proto
  VERBATIM)
add_library(tapledger_grpc_messages STATIC health.pb.cc reflection.pb.cc)
set_target_properties(tapledger_grpc_messages PROPERTIES UNITY_BUILD OFF)
target_include_directories(tapledger_grpc_messages SYSTEM INTERFACE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(tapledger_grpc_messages PUBLIC protobuf::libprotobuf)

tapledger_library(rpc rpc
  PUBLIC tapledger::calls
  PRIVATE tapledger::http tapledger_grpc_messages gRPC::grpc++ OpenSSL::SSL ${CIVETWEB_LIBRARY})

# The way of a tap.
foreach(name feed_fares tariff rules engine storage)
  target_compile_options(tapledger_${name} PRIVATE $<$<CONFIG:Release>:-O3>)
endforeach()
