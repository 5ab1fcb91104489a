# Two components, which are also two Debian packages: the program, and the client library.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)
set(share ${CMAKE_INSTALL_DATADIR}/tapledger)
install(TARGETS tapledger)
install(DIRECTORY proto/tapledger DESTINATION ${share}/proto)
install(DIRECTORY tariffs deploy/monitoring DESTINATION ${share})
install(FILES deploy/systemd/tapledger.conf deploy/systemd/backup.env DESTINATION ${share})
install(FILES deploy/systemd/tapledger.service deploy/systemd/tapledger-backup.service
              deploy/systemd/tapledger-backup.timer DESTINATION lib/systemd/system)
install(FILES README.md bazel-free-build.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library)
set(config ${CMAKE_INSTALL_LIBDIR}/cmake/tapledger)
foreach(name client wire messages io common)
  set_target_properties(tapledger_${name} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS tapledger_${name} EXPORT tapledger INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endforeach()
install(DIRECTORY client/tapledger ${PROJECT_BINARY_DIR}/proto/tapledger TYPE INCLUDE
        FILES_MATCHING PATTERN "*.h")
install(EXPORT tapledger NAMESPACE tapledger:: DESTINATION ${config} FILE targets.cmake)
write_basic_package_version_file(tapledgerConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/tapledgerConfig.cmake cmake/client_dependencies.cmake
              ${PROJECT_BINARY_DIR}/tapledgerConfigVersion.cmake DESTINATION ${config})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The tapledger maintainers")
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME tapledger)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SECTION misc)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_DEPENDS "ca-certificates, passwd, tzdata")
set(CPACK_DEBIAN_PROGRAM_PACKAGE_CONTROL_EXTRA
    "${PROJECT_SOURCE_DIR}/deploy/debian/postinst;${PROJECT_SOURCE_DIR}/deploy/debian/prerm")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libtapledger-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS "libabsl-dev, libgrpc++-dev, libgrpc-dev, libprotobuf-dev, \
libssl-dev, libxxhash-dev, libzip-dev, pkg-config, protobuf-compiler-grpc, zlib1g-dev")
include(CPack)
