add_executable(generate_schema EXCLUDE_FROM_ALL generate.c ../engine/scenario/keys.c)
target_include_directories(generate_schema PRIVATE ../engine)

# Rewrites the committed file.
add_custom_target(schema generate_schema > ${CMAKE_CURRENT_SOURCE_DIR}/saltus.schema.json)
