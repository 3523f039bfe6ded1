file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(saltus_cli ${sources})
set_target_properties(saltus_cli PROPERTIES OUTPUT_NAME saltus)
target_link_libraries(saltus_cli PRIVATE saltus_command saltus_export)
