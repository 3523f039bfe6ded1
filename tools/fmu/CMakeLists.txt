# What `saltus export` needs to describe and pack an FMU.
file(GLOB sources CONFIGURE_DEPENDS export/*.c)
add_library(saltus_export STATIC ${sources} ports.c)
target_link_libraries(saltus_export PUBLIC saltus_command ${CMAKE_DL_LIBS})
target_compile_definitions(saltus_export PRIVATE PROCESSOR="${CMAKE_SYSTEM_PROCESSOR}"
                                                 LIBRARY_NAME="$<TARGET_SONAME_FILE_NAME:saltus>")
add_dependencies(saltus_export saltus_fmu)

# The binary of every FMU. Unlike a RUNPATH, its RPATH also holds for the libraries' own libraries.
file(GLOB sources CONFIGURE_DEPENDS runtime/*.c)
add_library(saltus_fmu MODULE ${sources} ports.c ../command/bundle.c)
target_include_directories(saltus_fmu PRIVATE ..)
target_link_libraries(saltus_fmu PRIVATE saltus m)
target_link_options(saltus_fmu PRIVATE LINKER:--disable-new-dtags)
set_target_properties(saltus_fmu PROPERTIES PREFIX "" OUTPUT_NAME saltus-fmu INSTALL_RPATH $ORIGIN
                                            BUILD_WITH_INSTALL_RPATH ON)

file(READ ${PROJECT_SOURCE_DIR}/LICENSE own)
file(READ ${PROJECT_SOURCE_DIR}/licenses/engine.txt others)
file(WRITE ${PROJECT_BINARY_DIR}/saltus-licenses.txt "Saltus\n======\n\n${own}\n\n${others}")
