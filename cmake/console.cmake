# The console in the browser, which npm builds from console/ and the protos.

option(TAPLEDGER_CONSOLE "Build the console into the program, if Node is there" ON)

# Builds the console's files into `target`, each gzipped, as `FileSet function()`. Without Node the
# function gives no files.
function(tapledger_embed_console target function)
  set(source ${PROJECT_SOURCE_DIR}/console)
  set(built ${PROJECT_BINARY_DIR}/console)
  set(script ${PROJECT_SOURCE_DIR}/cmake/embed_folder.cmake)
  if(TAPLEDGER_CONSOLE)
    find_program(NODE node)
    find_program(NPM npm)
    if(NOT NODE OR NOT NPM)
      message(WARNING "Node or npm is missing, so the program is built without its console. To have "
                      "it, install the packages nodejs and npm, and run cmake again.")
    endif()
  endif()
  if(NOT TAPLEDGER_CONSOLE OR NOT NODE OR NOT NPM)
    tapledger_embed(${target} ${function} ${built}/none *.gz ${script})
    return()
  endif()

  file(GLOB_RECURSE inputs CONFIGURE_DEPENDS ${source}/src/* ${source}/tools/*
       ${PROJECT_SOURCE_DIR}/proto/tapledger/v1/*.proto)
  add_custom_command(
    OUTPUT ${built}/files/index.html.gz
    COMMAND ${CMAKE_COMMAND} -E rm -rf ${built}/files
    COMMAND ${source}/tools/install
    COMMAND ${NPM} run --silent build -- --outdir ${built}/files
    COMMAND gzip --best --no-name --recursive ${built}/files
    DEPENDS ${inputs} ${source}/package.json ${source}/package-lock.json ${source}/tsconfig.json
    WORKING_DIRECTORY ${source}
    COMMENT "Building the console"
    VERBATIM)
  tapledger_embed(${target} ${function} ${built}/files *.gz ${built}/files/index.html.gz)
endfunction()
