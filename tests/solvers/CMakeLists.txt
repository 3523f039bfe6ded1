saltus_add_suite(solvers)
