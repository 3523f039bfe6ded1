# What the subcommands of both programs share.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(saltus_command STATIC ${sources})
target_link_libraries(saltus_command PUBLIC saltus_formats saltus)
target_include_directories(saltus_command PUBLIC ..)
