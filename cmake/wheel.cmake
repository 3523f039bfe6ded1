# What pip installs: every binary in the package's folder `lib`. A wheel cannot hold links.
set_target_properties(saltus PROPERTIES VERSION 1)
set(binaries saltus saltus_cli saltus_lapack saltus_fmu saltus_python)
if(TARGET saltus_enclose)
  list(APPEND binaries saltus_enclose)
endif()
set_target_properties(${binaries} PROPERTIES INSTALL_RPATH $ORIGIN INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS ${binaries} RUNTIME DESTINATION saltus/lib
        LIBRARY DESTINATION saltus/lib NAMELINK_SKIP)
install(FILES ${PROJECT_BINARY_DIR}/saltus-licenses.txt DESTINATION saltus/lib)
install(FILES python/saltus_command.py DESTINATION .)

set(SALTUS_BUNDLED_LICENSES "" CACHE PATH "A folder with the COPYING files of bundled libraries")
if(SALTUS_BUNDLED_LICENSES)
  file(GLOB texts ${SALTUS_BUNDLED_LICENSES}/COPYING*)
  install(FILES ${texts} DESTINATION ${SKBUILD_METADATA_DIR}/licenses/licenses)
endif()
