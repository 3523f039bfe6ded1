# The models written by hand, as a user of plain SUNDIALS would build them.
file(GLOB sources CONFIGURE_DEPENDS baselines/*.c)
add_executable(saltus-baseline EXCLUDE_FROM_ALL ${sources})
target_compile_options(saltus-baseline PRIVATE -O2)
target_include_directories(saltus-baseline PRIVATE ${PROJECT_SOURCE_DIR}/plugins)
target_link_libraries(saltus-baseline PRIVATE saltus_sundials m)
