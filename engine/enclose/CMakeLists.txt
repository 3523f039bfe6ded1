# The arithmetic of `enclose` is a module that libsaltus opens on first use, so that an ordinary
# run never loads Arb, FLINT, MPFR or GMP.
find_path(FLINT_INCLUDE_DIR flint/flint.h)
find_library(FLINT_LIBRARY flint)
find_library(MPFR_LIBRARY mpfr)
find_library(GMP_LIBRARY gmp)
set(libraries ${FLINT_LIBRARY} ${MPFR_LIBRARY} ${GMP_LIBRARY})
if(NOT EXISTS ${FLINT_INCLUDE_DIR}/flint/arb.h) # Arb is part of FLINT from version 3
  find_library(ARB_LIBRARY NAMES flint-arb arb)
  list(PREPEND libraries ${ARB_LIBRARY})
endif()
if("${FLINT_INCLUDE_DIR};${libraries}" MATCHES -NOTFOUND)
  message(STATUS "FLINT 3, or FLINT 2 with Arb, not found: enclose is not built")
  return()
endif()

add_library(saltus_arb INTERFACE)
target_include_directories(saltus_arb SYSTEM INTERFACE ${FLINT_INCLUDE_DIR})
target_link_libraries(saltus_arb INTERFACE ${libraries} m)

# libsaltus exports only its public interface, so the module has its own copy of the graph's code.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(saltus_enclose MODULE ${sources} ../base/arena.c ../expr/derive.c ../expr/graph.c
                                  ../expr/op.c ../expr/table.c ../expr/walk.c ../semantics/agenda.c)
target_include_directories(saltus_enclose PRIVATE .. ../include)
target_compile_definitions(saltus_enclose PRIVATE SALTUS_VERSION="${PROJECT_VERSION}")
target_link_libraries(saltus_enclose PRIVATE saltus_arb Threads::Threads)
set_target_properties(saltus_enclose PROPERTIES PREFIX "" OUTPUT_NAME saltus-enclose)

# Taylor models are all inner loops: unoptimised, their tests would take minutes.
file(GLOB kernels models/*.c)
set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS -O3)

add_dependencies(saltus saltus_enclose)
add_dependencies(saltus_internal saltus_enclose)
