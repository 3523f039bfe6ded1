# A module that libsaltus opens for orbits and fits, so that an ordinary run never loads LAPACK.
find_library(LAPACK_LIBRARY NAMES lapack openblas REQUIRED)
add_library(saltus_lapack MODULE module.c)
target_include_directories(saltus_lapack PRIVATE ../.. ../../include)
target_compile_definitions(saltus_lapack PRIVATE SALTUS_VERSION="${PROJECT_VERSION}")
target_link_libraries(saltus_lapack PRIVATE ${LAPACK_LIBRARY})
set_target_properties(saltus_lapack PROPERTIES PREFIX "" OUTPUT_NAME saltus-lapack)
add_dependencies(saltus saltus_lapack)
add_dependencies(saltus_internal saltus_lapack)
