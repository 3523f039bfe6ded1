saltus_add_suite(series)
