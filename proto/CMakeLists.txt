# The API's messages. There are no generated gRPC stubs: the server and the client find each method
# in the descriptors, so only their transport files include gRPC.

file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} tapledger/v1/*.proto)
set(out ${CMAKE_CURRENT_BINARY_DIR})
list(TRANSFORM protos REPLACE "^(.*)\\.proto$" "${out}/\\1.pb.cc" OUTPUT_VARIABLE sources)
list(TRANSFORM protos REPLACE "^(.*)\\.proto$" "${out}/\\1.pb.h" OUTPUT_VARIABLE headers)

# api.descriptors keeps the comments, for the commands' help and the API's manual.
add_custom_command(
  OUTPUT ${sources} ${headers} ${out}/api.descriptors
  COMMAND protobuf::protoc -I . --cpp_out=${out} --include_source_info
          --descriptor_set_out=${out}/api.descriptors ${protos}
  DEPENDS ${protos}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  VERBATIM)
add_custom_target(tapledger_generate DEPENDS ${sources})

add_library(tapledger_messages STATIC ${sources})
add_library(tapledger::messages ALIAS tapledger_messages)
# Generated files reuse names, so they cannot be compiled as one.
set_target_properties(tapledger_messages PROPERTIES UNITY_BUILD OFF)
add_dependencies(tapledger_messages tapledger_generate)
target_include_directories(tapledger_messages SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
target_link_libraries(tapledger_messages PUBLIC protobuf::libprotobuf)

tapledger_library(wire . PUBLIC tapledger::common tapledger::messages)
