file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(saltus_record STATIC ${sources})
target_include_directories(saltus_record PUBLIC ..)
target_link_libraries(saltus_record PUBLIC saltus Threads::Threads m)
