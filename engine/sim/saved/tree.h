/* A JSON document in memory, and the digest by which a scenario is recognised. */
#ifndef SALTUS_SIM_SAVED_TREE_H
#define SALTUS_SIM_SAVED_TREE_H

#include "scenario/read/reader.h"

typedef enum { TREE_OBJECT, TREE_LIST, TREE_TEXT, TREE_NUMBER, TREE_FLAG } TreeKind;

typedef struct Tree {
    TreeKind kind;
    int count;
    const struct Tree *members; /* those of an object are sorted by key */
    const char *key, *text;
    double number; /* 0 or 1 for a flag */
} Tree;

/* In the reader's arena. The strings "inf", "-inf" and "nan" have those numbers besides. */
Tree tree_read(Reader *reader, const char *text, size_t length);

/* NULL if there is none. */
const Tree *tree_member(const Tree *object, const char *key);

/* Of the scenario as written, without its layout and the keys that leave the motion as it is. */
const char *tree_digest(Reader *reader, const Scenario *scenario);

#endif
