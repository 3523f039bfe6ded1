/* A file of any size, in pieces of whole lines. Faults end the job. */
#ifndef SALTUS_SCENARIO_READ_STREAM_H
#define SALTUS_SCENARIO_READ_STREAM_H

#include "scenario/read/document.h"

typedef struct Stream Stream;

/* As read_file and read_cited. Destroying the arena closes the file. */
Stream *stream_open(Reader *reader, Arena *arena, const char *path);
Stream *stream_open_cited(Reader *reader, Arena *arena, const Item *name);

/* NULL after the last piece. There is always a first, and a small file has no other. */
const Source *stream_next(Stream *stream, Arena *arena);

#endif
