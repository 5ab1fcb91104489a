# What every target of ours has in common.

set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE)
  # The base folder lets two checkouts share results.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

find_program(MOLD mold)
if(MOLD AND PROJECT_IS_TOP_LEVEL)
  add_link_options(-fuse-ld=mold)
endif()

# Gives `target` every .cc file under `folder`, our include root and our warnings.
function(tapledger_sources target folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cc)
  target_sources(${target} PRIVATE ${sources})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  # Designated initialisers leave out the fields that are zero. GCC 12's flow warnings misread the
  # inside of std::string and absl::InlinedVector.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers
                                           $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-maybe-uninitialized>)
endfunction()

# A folder as a static library: tapledger_library(name folder [PUBLIC ...] [PRIVATE ...]).
function(tapledger_library name folder)
  add_library(tapledger_${name} STATIC)
  add_library(tapledger::${name} ALIAS tapledger_${name})
  tapledger_sources(tapledger_${name} ${folder})
  target_compile_features(tapledger_${name} PUBLIC cxx_std_20)
  target_link_libraries(tapledger_${name} ${ARGN})
endfunction()

# Builds the files under `folder` that match `pattern` into `target`, as `FileSet function()`.
# Further arguments are what must be built first.
function(tapledger_embed target function folder pattern)
  set(script ${PROJECT_SOURCE_DIR}/cmake/embed_folder.cmake)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${function}.cc)
  if(NOT ARGN)
    file(GLOB_RECURSE ARGN CONFIGURE_DEPENDS ${folder}/${pattern})
  endif()
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${folder} -DPATTERN=${pattern} -DFUNCTION=${function}
            -DOUTPUT=${output} -P ${script}
    DEPENDS ${ARGN} ${script}
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
