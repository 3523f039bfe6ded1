saltus_add_suite(analysis)
set_property(SOURCE test_derivatives.c PROPERTY COMPILE_DEFINITIONS
             HAS_ENCLOSE=$<TARGET_EXISTS:saltus_enclose>)
