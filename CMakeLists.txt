cmake_minimum_required(VERSION 3.25)
project(tapledger VERSION 0.1.0 LANGUAGES C CXX)

option(TAPLEDGER_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(common)
add_subdirectory(proto)
add_subdirectory(storage)
add_subdirectory(server)
add_subdirectory(client)
add_subdirectory(load)
add_subdirectory(audit)
add_subdirectory(cli)

if(TAPLEDGER_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
