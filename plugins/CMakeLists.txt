# The built-in plugins see only the public headers, like anyone else's.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(saltus_plugins OBJECT ${sources})
target_include_directories(saltus_plugins PRIVATE . ${PROJECT_SOURCE_DIR}/engine/include)
target_link_libraries(saltus_plugins PRIVATE saltus_sundials)
