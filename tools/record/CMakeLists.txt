file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(saltus_record STATIC ${sources})
target_include_directories(saltus_record PUBLIC .. ${PROJECT_SOURCE_DIR}/engine/include)
target_link_libraries(saltus_record PUBLIC Threads::Threads m)
