pkg_check_modules(YAML REQUIRED IMPORTED_TARGET GLOBAL yaml-0.1)
find_library(KLU_LIBRARY klu REQUIRED)
find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)

add_subdirectory(output)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX
     "^${CMAKE_CURRENT_SOURCE_DIR}/(enclose/|numeric/lapack/|output/text/|output/report/|base/place.c)")
set(loop ${sources})
set(in_loop "^${CMAKE_CURRENT_SOURCE_DIR}/(sim|semantics|model)/")
list(FILTER loop INCLUDE REGEX ${in_loop})
list(FILTER sources EXCLUDE REGEX ${in_loop})
add_library(saltus_engine OBJECT ${sources})
target_include_directories(saltus_engine PUBLIC . include ${PROJECT_SOURCE_DIR}/plugins)
target_include_directories(saltus_engine SYSTEM PRIVATE ${KLU_INCLUDE_DIR})
target_compile_definitions(saltus_engine PRIVATE SALTUS_VERSION="${PROJECT_VERSION}")
target_link_libraries(saltus_engine PUBLIC saltus_formats PkgConfig::YAML ${KLU_LIBRARY}
                                           Threads::Threads ${CMAKE_DL_LIBS} m)

# libsaltus, which exports only the public interface.
add_library(saltus SHARED ${loop})
add_library(saltus::saltus ALIAS saltus)
target_link_libraries(saltus PRIVATE saltus_engine saltus_plugins)
target_include_directories(saltus PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(saltus PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1)
if(SALTUS_SUNDIALS) # A copy in an FMU must look beside itself first.
  set_target_properties(saltus PROPERTIES BUILD_RPATH $ORIGIN)
endif()

# An event passes through many small files, and inlining across them saves a tenth of its cost.
include(CheckIPOSupported)
check_ipo_supported(RESULT can_inline)
set_target_properties(saltus PROPERTIES INTERPROCEDURAL_OPTIMIZATION_RELEASE ${can_inline}
                                        EXPORT_COMPILE_COMMANDS OFF)

# Most loops there go over a few numbers that have just been stored one by one, and a vector load of
# those has to wait.
target_compile_options(saltus PRIVATE -fno-tree-vectorize)

# The same code with every symbol in reach, for tests.
add_library(saltus_internal STATIC EXCLUDE_FROM_ALL ${loop})
target_link_libraries(saltus_internal PUBLIC saltus_engine saltus_plugins)

add_subdirectory(numeric/lapack)
if(SALTUS_ENCLOSE)
  add_subdirectory(enclose)
endif()
set_property(SOURCE api/enclose.c PROPERTY COMPILE_DEFINITIONS
             HAS_ENCLOSE=$<TARGET_EXISTS:saltus_enclose>)
