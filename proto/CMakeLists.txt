# The messages, and apart from them the gRPC stubs, which are far heavier to include.

file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} tapledger/v1/*.proto)
set(out ${CMAKE_CURRENT_BINARY_DIR})

foreach(proto IN LISTS protos)
  string(REGEX REPLACE "\\.proto$" "" stem ${proto})
  set(outputs ${out}/${stem}.pb.cc ${out}/${stem}.pb.h)
  list(APPEND message_sources ${out}/${stem}.pb.cc)
  set(stub_flags)
  if(stem MATCHES "_service$")
    list(APPEND outputs ${out}/${stem}.grpc.pb.cc ${out}/${stem}.grpc.pb.h)
    list(APPEND stub_sources ${out}/${stem}.grpc.pb.cc)
    set(stub_flags --grpc_out=${out} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  endif()
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${out} ${stub_flags} ${proto}
    DEPENDS ${proto}
    VERBATIM)
  list(APPEND generated ${outputs})
endforeach()

add_library(tapledger_messages STATIC ${message_sources})
add_library(tapledger::messages ALIAS tapledger_messages)
target_include_directories(tapledger_messages SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
target_link_libraries(tapledger_messages PUBLIC protobuf::libprotobuf)
