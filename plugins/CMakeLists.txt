# The built-in plugins see only the public headers, like anyone else's.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(saltus_plugins OBJECT ${sources})
target_include_directories(saltus_plugins PRIVATE . ${PROJECT_SOURCE_DIR}/engine/include)

set(SALTUS_SUNDIALS "" CACHE PATH "The prefix of a SUNDIALS to use in place of the system's")
if(SALTUS_SUNDIALS)
  set(only_there PATHS ${SALTUS_SUNDIALS} PATH_SUFFIXES lib lib64 NO_DEFAULT_PATH)
  target_include_directories(saltus_plugins SYSTEM PRIVATE ${SALTUS_SUNDIALS}/include)
endif()
foreach(part cvode ida arkode)
  find_library(SUNDIALS_${part}_LIBRARY sundials_${part} ${only_there} REQUIRED)
  target_link_libraries(saltus_plugins PUBLIC ${SUNDIALS_${part}_LIBRARY})
endforeach()
