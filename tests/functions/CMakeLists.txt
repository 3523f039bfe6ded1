saltus_add_suite(functions)
set_property(SOURCE test_rows.c PROPERTY COMPILE_DEFINITIONS
             HAS_ENCLOSE=$<TARGET_EXISTS:saltus_enclose>)
