file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(saltus_sweep STATIC ${sources})
target_link_libraries(saltus_sweep PUBLIC saltus_command)
