/* Reading items of an expected shape. Each function reports what does not fit. `what` names the
 * item in messages, and a NULL item is one that was left out. */
#ifndef SALTUS_SCENARIO_CHECK_FIELDS_H
#define SALTUS_SCENARIO_CHECK_FIELDS_H

#include "scenario/keys.h"
#include "scenario/read/document.h"

/* The item if it is a map, else an empty one. */
const Item *expect_map(Reader *reader, const Item *item, const char *what);

/* The item if it is a list; a list of one for text; else an empty one. */
const Item *expect_list(Reader *reader, const Item *item, const char *what);

/* As expect_list, and refuses what looks like decimal commas or a slipped dash. */
const Item *expect_numbers(Reader *reader, const Item *item, const char *what);

/* NULL unless it is text. */
const char *expect_text(Reader *reader, const Item *item, const char *what);

/* The place of the item's text among the key's words; else `fallback`. */
int expect_word(Reader *reader, const Item *item, const Key *key, int fallback);
bool expect_flag(Reader *reader, const Item *item, const Key *key, bool fallback);

/* Stores each entry at its key's place in `fields`, and leaves the other places alone. */
void read_fields(Reader *reader, const Item *item, const char *what, const Key *keys,
                 ItemEntry *fields);

/* The place of the key among `keys`. An unknown one counts as the key that it resembles, or -1. */
int find_key(Reader *reader, const Item *key, const char *what, const Key *keys);

/* A newer format has other keys, so it is refused before they are. */
void check_format(Reader *reader, const Item *root);

/* These take the fields of a scenario or a component. The first is for one with `modes`. */
void check_modes(Reader *reader, const ItemEntry *fields);
bool events_precede_modes(const ItemEntry *fields);

/* The name of a mode or an event, as a copy that outlives the loading. */
const char *keep_label(Reader *reader, const Item *key);

/* Where the byte at `offset` of an item's text stands in the file. */
Position item_position(const Reader *reader, const Item *item, int offset);

#endif
