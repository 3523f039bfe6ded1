# The target saltus_sundials. The headers choose the installation, and the libraries are sought only
# beside them, since the structs that the two share differ between versions.
set(SALTUS_SUNDIALS "" CACHE PATH "The prefix of a SUNDIALS to use in place of the system's")
if(SALTUS_SUNDIALS)
  set(only_there PATHS ${SALTUS_SUNDIALS}/include NO_DEFAULT_PATH)
endif()
find_path(sundials_headers sundials/sundials_config.h ${only_there} NO_CACHE)
if(NOT sundials_headers)
  message(FATAL_ERROR "The headers of SUNDIALS were not found. Install it (libsundials-dev), or "
                      "give its prefix as SALTUS_SUNDIALS.")
endif()
get_filename_component(sundials_prefix ${sundials_headers}/.. ABSOLUTE)

file(READ ${sundials_headers}/sundials/sundials_config.h sundials_config)
string(REGEX MATCH "#define SUNDIALS_VERSION +\"v?([0-9.]+)" line "${sundials_config}")
set(sundials_version ${CMAKE_MATCH_1})
if(sundials_version VERSION_LESS 6.4 OR sundials_version VERSION_GREATER_EQUAL 8)
  message(FATAL_ERROR "Saltus needs SUNDIALS 6.4 to 7.x, and ${sundials_prefix} has "
                      "${sundials_version}. Give the prefix of another as SALTUS_SUNDIALS.")
endif()
message(STATUS "SUNDIALS ${sundials_version} in ${sundials_prefix}")

add_library(saltus_sundials INTERFACE)
target_include_directories(saltus_sundials SYSTEM INTERFACE ${sundials_headers})
set(sundials_parts cvode ida arkode)
if(sundials_version VERSION_GREATER_EQUAL 7)
  list(APPEND sundials_parts core)
  # Its headers then include mpi.h, and name MPI's null communicator. Saltus never starts MPI.
  if(sundials_config MATCHES "\n#define SUNDIALS_MPI_ENABLED 1")
    pkg_search_module(SUNDIALS_MPI REQUIRED IMPORTED_TARGET GLOBAL mpi-c ompi-c mpich)
    target_link_libraries(saltus_sundials INTERFACE PkgConfig::SUNDIALS_MPI)
  endif()
endif()
foreach(part ${sundials_parts})
  find_library(sundials_${part}_file sundials_${part} PATHS ${sundials_prefix}
               PATH_SUFFIXES lib/${CMAKE_LIBRARY_ARCHITECTURE} lib64 lib
               NO_DEFAULT_PATH NO_CACHE REQUIRED)
  target_link_libraries(saltus_sundials INTERFACE ${sundials_${part}_file})
endforeach()
