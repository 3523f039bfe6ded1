# The wrapper lets test_memory.c make allocations fail.
saltus_add_suite(scenario -Wl,--wrap=calloc)
