saltus_add_suite(gallery)
