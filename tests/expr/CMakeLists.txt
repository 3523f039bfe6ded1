saltus_add_suite(expr)
