saltus_add_suite(locators)
