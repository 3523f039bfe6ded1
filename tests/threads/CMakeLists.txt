saltus_add_suite(threads)
