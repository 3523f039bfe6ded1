saltus_add_suite(analysis)
