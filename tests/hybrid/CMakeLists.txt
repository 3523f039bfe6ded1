saltus_add_suite(hybrid)
