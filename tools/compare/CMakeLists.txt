file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(saltus_compare STATIC ${sources})
target_link_libraries(saltus_compare PUBLIC saltus_command)
