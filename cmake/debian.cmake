# `cpack` in the build folder makes saltus_VERSION_ARCH.deb, and saltus-mpi_VERSION_ARCH.deb apart
# from it, so that only those who want MPI install it.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
if(NOT CPACK_PACKAGE_CONTACT)
  set(CPACK_PACKAGE_CONTACT "Saltus maintainers")
endif()

set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR})
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_MAIN_PACKAGE_NAME saltus)
set(CPACK_DEBIAN_MAIN_DESCRIPTION
    "Simulates differential equations with events and modes, described in YAML.
Holds the program, the C library with its headers, and example scenarios.")
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "graphviz, saltus-mpi")

set(CPACK_DEBIAN_MPI_PACKAGE_NAME saltus-mpi)
set(CPACK_DEBIAN_MPI_DESCRIPTION "Spreads the parameter sweeps of Saltus over a cluster with MPI.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "saltus (= ${PROJECT_VERSION}), openmpi-bin")

include(CPack)
