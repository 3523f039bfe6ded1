/* A locator that the build makes old, new or faulty by defining one of these macros. */
#include <saltus/plugin.h>

#include <math.h>
#include <stdlib.h>

#ifndef VERSION
#define VERSION SALTUS_PLUGIN_VERSION
#endif
#ifndef SIZE
#define SIZE sizeof(saltus_locator)
#endif
#ifndef NAME
#define NAME "odd"
#endif
#ifndef SYMBOL
#define SYMBOL "saltus_locator_plugin"
#endif
#ifndef DESTROY
#define DESTROY NULL
#endif
#ifndef SHARE
#define SHARE 1
#endif

static saltus_outcome locate(void *self, const saltus_bracket *bracket, saltus_located *found) {
    (void)self;
    found->t = bracket->right + (SHARE - 1) * (bracket->right - bracket->left);
    bracket->state_at(bracket->host, bracket->right, found->y);
    return SALTUS_DONE;
}

/* As a later header might declare it. */
typedef struct {
    saltus_locator locator;
    double addition[8];
} Longer;

SALTUS_PLUGIN_EXPORT const Longer plugin __asm__(SYMBOL) = {
    {{VERSION, SIZE, NAME, NULL, NULL, 0}, .locate = locate, .destroy = DESTROY},
    {1, 2, 3, 4, 5, 6, 7, 8},
};
