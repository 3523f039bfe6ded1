/* The Taylor series method, with adaptive steps and an order that follows the tolerance. */
#ifndef SALTUS_PLUGINS_TAYLOR_H
#define SALTUS_PLUGINS_TAYLOR_H

#include "saltus/plugin.h"

extern const saltus_solver taylor_solver;

#endif
