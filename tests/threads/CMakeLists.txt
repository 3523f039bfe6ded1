add_executable(test_threads EXCLUDE_FROM_ALL test_threads.c)
target_link_libraries(test_threads PRIVATE saltus Threads::Threads m)
add_dependencies(tests test_threads)
add_test(NAME threads COMMAND test_threads)
set_tests_properties(threads PROPERTIES
                     ENVIRONMENT XDG_CACHE_HOME=${PROJECT_BINARY_DIR}/test-cache)
