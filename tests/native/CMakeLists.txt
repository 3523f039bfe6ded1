saltus_add_suite(native)
