# The wrapper lets test_memory.c make allocations fail.
saltus_add_suite(scenario -Wl,--wrap=calloc)
add_dependencies(test_scenario generate_schema)
