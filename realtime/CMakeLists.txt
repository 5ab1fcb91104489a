# Our own description of a GTFS Realtime message, which is no part of the API.
set(feed tapledger/realtime/v1/feed)
add_custom_command(
  OUTPUT ${feed}.pb.cc ${feed}.pb.h
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR}/proto --cpp_out=. ${feed}.proto
  DEPENDS ${PROJECT_SOURCE_DIR}/proto/${feed}.proto
  VERBATIM)
add_library(tapledger_realtime_messages STATIC ${feed}.pb.cc)
set_target_properties(tapledger_realtime_messages PROPERTIES UNITY_BUILD OFF)
target_include_directories(tapledger_realtime_messages SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(tapledger_realtime_messages PUBLIC protobuf::libprotobuf)

tapledger_library(realtime .
  PUBLIC tapledger::client tapledger::tariff_files tapledger::timetable tapledger::wire
         tapledger_realtime_messages
  PRIVATE CURL::libcurl)
