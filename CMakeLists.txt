cmake_minimum_required(VERSION 3.25)
project(tapledger VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "A back office for check-in/check-out public transport")

option(TAPLEDGER_SERVER "Build the program, and not only the client library" ${PROJECT_IS_TOP_LEVEL})
option(TAPLEDGER_TESTS "Build the tests and benchmarks" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

include(cmake/client_dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(common)
add_subdirectory(io)
add_subdirectory(proto)
add_subdirectory(client)

if(TAPLEDGER_SERVER)
  include(cmake/server_dependencies.cmake)
  include(cmake/console.cmake)
  add_subdirectory(codec)
  add_subdirectory(storage)
  add_subdirectory(server)
  add_subdirectory(load)
  add_subdirectory(audit)
  add_subdirectory(realtime)
  add_subdirectory(cli)
  include(cmake/install.cmake)
endif()

if(TAPLEDGER_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
