/* A plugin's options, from text and back. */
#ifndef SALTUS_REGISTRY_OPTIONS_H
#define SALTUS_REGISTRY_OPTIONS_H

#include "base/arena.h"
#include "saltus/plugin.h"

/* `text` is empty or like ":steps=4:fallback=off". Returns NULL, or what is wrong. */
const char *options_parse(Arena *arena, const saltus_plugin_info *info, const char *text,
                          const double **values);

/* As saltus_method_info.options. */
const char *options_describe(Arena *arena, const saltus_plugin_info *info);

#endif
