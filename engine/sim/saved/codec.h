/* Carries values between a run and a file, either way, so that one description of the format both
 * writes and reads it. A value that equals its `usual` one is left out, as is an empty group. After
 * a fault the calls go on, but give only usual values. A key is NULL for the next item of a list.
 */
#ifndef SALTUS_SIM_SAVED_CODEC_H
#define SALTUS_SIM_SAVED_CODEC_H

#include "output/text/json.h"
#include "sim/run.h"
#include "sim/saved/names.h"
#include "sim/saved/tree.h"

typedef struct {
    const char *key;
    bool list, written;
    const Tree *tree;
    bool *taken; /* by member */
    int next;
} Group;

enum { CODEC_DEPTH = 8 };

typedef struct {
    Run *run;
    Arena *arena;
    bool reads;
    JsonWriter json;
    Group groups[CODEC_DEPTH];
    int depth;
    const char *fault; /* the first */
    Names variables, modes, events, surfaces;
} Codec;

/* Reads `root`, or writes to `file` if that is NULL. End with codec_leave. */
Codec *codec_open(Arena *arena, Run *run, const Tree *root, FILE *file);

/* Notes a fault in this member of the present group, unless `holds`. Returns whether all is well.
 */
bool codec_require(Codec *codec, bool holds, const char *key, const char *complaint);

/* Returns whether the file has the object; when writing, true. */
bool codec_enter(Codec *codec, const char *key);

/* Returns the number of items, which is `count` when writing. */
int codec_enter_list(Codec *codec, const char *key, int count);

/* A member that nothing has asked for is a fault, unless it has been passed over. */
void codec_pass_over_rest(Codec *codec);
void codec_leave(Codec *codec);

/* These two are never left out. */
void codec_text(Codec *codec, const char *key, const char **text);
void codec_value(Codec *codec, const char *key, double *value);

void codec_number(Codec *codec, const char *key, double *value, double usual);
void codec_within(Codec *codec, const char *key, double *value, double usual, double low,
                  double high);

/* The automaton's time in the run, and the user's in the file. */
void codec_time(Codec *codec, const char *key, double *time, double usual);

/* Usually 0 or false. A size is finite and not negative, and a side -1, 0 or 1. */
void codec_size(Codec *codec, const char *key, double *size);
void codec_integer(Codec *codec, const char *key, int *value, int low, int high);
void codec_side(Codec *codec, const char *key, double *side);
void codec_flag(Codec *codec, const char *key, bool *flag);

/* Usually -1, for none. */
void codec_name(Codec *codec, const char *key, const Names *names, int *index);

#endif
