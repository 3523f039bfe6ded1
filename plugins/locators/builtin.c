#include "builtin.h"

#include "locators/locators.h"

const saltus_locator *const builtin_locators[] = {&henon_locator,
                                                  &sundials_locator,
                                                  &bisection_locator,
                                                  &secant_locator,
                                                  &regula_falsi_locator,
                                                  &illinois_locator,
                                                  &newton_locator,
                                                  &quadratic_locator,
                                                  &brent_locator,
                                                  &none_locator,
                                                  NULL};
