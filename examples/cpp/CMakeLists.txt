cmake_minimum_required(VERSION 3.25)
project(send_trip LANGUAGES C CXX)

# With -DTAPLEDGER_GIT=URL the client library is fetched and built; otherwise it must be installed.
if(TAPLEDGER_GIT)
  include(FetchContent)
  FetchContent_Declare(tapledger GIT_REPOSITORY ${TAPLEDGER_GIT} GIT_TAG origin/HEAD)
  FetchContent_MakeAvailable(tapledger)
else()
  find_package(tapledger 1.0 REQUIRED)
endif()

add_executable(send_trip send_trip.cc)
target_link_libraries(send_trip PRIVATE tapledger::client)
