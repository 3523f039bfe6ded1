saltus_add_suite(sim)
