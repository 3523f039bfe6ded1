/* The built-in locators. */
#ifndef SALTUS_LOCATORS_LOCATORS_H
#define SALTUS_LOCATORS_LOCATORS_H

#include "saltus/plugin.h"

#define LOCATOR_INFO(name, summary, options, traits)                                               \
    { SALTUS_PLUGIN_VERSION, sizeof(saltus_locator), name, summary, options, traits }

extern const saltus_locator henon_locator;
extern const saltus_locator sundials_locator;
extern const saltus_locator bisection_locator;
extern const saltus_locator secant_locator;
extern const saltus_locator regula_falsi_locator;
extern const saltus_locator illinois_locator;
extern const saltus_locator newton_locator;
extern const saltus_locator quadratic_locator;
extern const saltus_locator brent_locator;
extern const saltus_locator none_locator;

#endif
