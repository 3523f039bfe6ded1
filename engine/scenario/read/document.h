/* A YAML document as a tree, with aliases and merges resolved. */
#ifndef SALTUS_SCENARIO_READ_DOCUMENT_H
#define SALTUS_SCENARIO_READ_DOCUMENT_H

#include "scenario/read/reader.h"

typedef enum { ITEM_EMPTY, ITEM_TEXT, ITEM_LIST, ITEM_MAP } ItemKind;

typedef struct Item Item;

/* The key is text, and differs from the others of its map. It is NULL in a list. */
typedef struct {
    const Item *key, *value;
} ItemEntry;

struct Item {
    /* In bits, since a large model has millions of items. */
    ItemKind kind : 2;
    int count : 30;
    int weight : 28; /* roughly its bytes when written out in full */
    bool plain : 1;  /* text without quotes */
    bool folded : 1; /* text over several lines */
    bool flat : 1;   /* a key that has been written out, such as v[3] or hall.T */
    bool joined : 1; /* it follows the item before it after one character, as the 5 in [0,5] */
    union {
        const ItemEntry *entries;
        const struct ModeChoice *choice; /* of a text that stands for one in each mode of a part */
    };
    const char *text; /* never NULL */
    Position where;
};

/* The document of reader->source. Ends the job on a fault of syntax. */
const Item *document_read(Reader *reader);

/* Likewise for another file, which its positions then name. */
const Item *document_read_other(Reader *reader, const Source *source);

/* The path of the file that an item names, relative to the file that the item is in. */
const char *cited_path(Reader *reader, const Item *name);

/* Reads that file, and notes it among Reader.files. Ends the job if it cannot. */
Source *read_cited(Reader *reader, Arena *arena, const Item *name);

/* The value that an override's text stands for. Everything in it has the position `where`. */
const Item *document_read_value(Reader *reader, const char *text, Position where);

#endif
