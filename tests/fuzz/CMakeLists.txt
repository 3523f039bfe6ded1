saltus_add_suite(fuzz)

# Links with clang only; tests/fuzz/run builds and runs it.
file(GLOB targets CONFIGURE_DEPENDS *.c libfuzzer/*.c)
list(FILTER targets EXCLUDE REGEX "/test_[^/]*$")
add_executable(fuzzer EXCLUDE_FROM_ALL ${targets})
target_include_directories(fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(fuzzer PRIVATE saltus_internal)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
