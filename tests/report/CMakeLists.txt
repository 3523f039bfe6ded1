saltus_add_suite(report)
