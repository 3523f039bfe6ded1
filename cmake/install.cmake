# Every path in the installed tree is relative, so it may be moved, or unpacked anywhere.
include(CMakePackageConfigHelpers)

install(TARGETS saltus EXPORT saltus)
install(TARGETS saltus_lapack DESTINATION ${CMAKE_INSTALL_LIBDIR}/saltus)
if(TARGET saltus_enclose)
  install(TARGETS saltus_enclose DESTINATION ${CMAKE_INSTALL_LIBDIR}/saltus)
endif()
install(DIRECTORY engine/include/saltus TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/saltus)
install(EXPORT saltus NAMESPACE saltus:: FILE saltus-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(saltus-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/saltus-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH pkgconfig_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/saltus.pc.in saltus.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/saltus.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

function(install_program target)
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH $ORIGIN/${bin_to_lib})
  install(TARGETS ${target} ${ARGN})
endfunction()

if(SALTUS_PROGRAMS)
  install_program(saltus_cli)
  install(TARGETS saltus_fmu DESTINATION ${CMAKE_INSTALL_LIBDIR}/saltus)
  install(FILES ${PROJECT_BINARY_DIR}/saltus-licenses.txt DESTINATION ${CMAKE_INSTALL_LIBDIR}/saltus)
  if(TARGET saltus_mpi)
    install_program(saltus_mpi COMPONENT mpi)
  endif()
  install(FILES docs/saltus.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES tools/cli/saltus.bash RENAME saltus
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(DIRECTORY scenarios DESTINATION ${CMAKE_INSTALL_DATADIR}/saltus)
  install(FILES schema/saltus.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/saltus)
  install(FILES README.md LICENSE TYPE DOC)
  install(DIRECTORY docs examples TYPE DOC PATTERN saltus.1 EXCLUDE PATTERN build EXCLUDE)
endif()
