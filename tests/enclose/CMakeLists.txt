if(NOT TARGET saltus_enclose)
  return()
endif()

# Proofs go through the public interface, which finds the module beside the test program. The
# arithmetic underneath them is compiled in and tested directly.
saltus_add_suite(enclose saltus_arb)
target_sources(test_enclose PRIVATE ${PROJECT_SOURCE_DIR}/engine/enclose/arithmetic/ball.c
                                    ${PROJECT_SOURCE_DIR}/engine/enclose/arithmetic/decimal.c)
