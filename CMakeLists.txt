cmake_minimum_required(VERSION 3.21)
project(saltus VERSION 1.0.0 DESCRIPTION "A hybrid-system simulator" LANGUAGES C)

option(SALTUS_TESTS "Build the tests, where Criterion is installed" ${PROJECT_IS_TOP_LEVEL})
option(SALTUS_MPI "Build saltus-mpi, where MPI is installed" ${PROJECT_IS_TOP_LEVEL})
option(SALTUS_WERROR "Treat warnings as errors" OFF)
set(SALTUS_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# No contraction: the tape and native code must round alike.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes
                    -Wformat=2 -Wno-format-nonliteral -Wvla -ffp-contract=off -fno-math-errno)
add_compile_definitions(_GNU_SOURCE)
if(SALTUS_WERROR)
  add_compile_options(-Werror)
endif()
if(SALTUS_SANITIZE)
  add_compile_options(-fsanitize=${SALTUS_SANITIZE} -fno-sanitize-recover=all -g)
  add_link_options(-fsanitize=${SALTUS_SANITIZE})
endif()

include(GNUInstallDirs)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)

add_subdirectory(plugins)
add_subdirectory(engine)
add_subdirectory(tools)
if(SALTUS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
