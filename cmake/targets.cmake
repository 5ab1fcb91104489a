# What every target of ours has in common.

set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE)
  # The base folder lets two checkouts share results; the sloppiness admits precompiled headers.
  set(CMAKE_CXX_COMPILER_LAUNCHER
      env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
      CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime ${CCACHE})
endif()

find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()

# Gives `target` every .cc file of `folder`, our include root and our warnings.
function(tapledger_sources target folder)
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cc)
  target_sources(${target} PRIVATE ${sources})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  # Designated initialisers leave out the fields that are zero. GCC 12's -Wrestrict misreads
  # std::string's own code (GCC bug 105329).
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers
                                           $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endfunction()

# A folder as a static library: tapledger_library(name folder [PUBLIC ...] [PRIVATE ...]).
function(tapledger_library name folder)
  add_library(tapledger_${name} STATIC)
  add_library(tapledger::${name} ALIAS tapledger_${name})
  tapledger_sources(tapledger_${name} ${folder})
  target_link_libraries(tapledger_${name} ${ARGN})
endfunction()
