/* Where a path leads, whatever links and spellings lie on the way, and writing there. */
#ifndef SALTUS_BASE_PLACE_H
#define SALTUS_BASE_PLACE_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

enum { PLACE_MESSAGE_SIZE = 2 * PATH_MAX };

/* Follows the symbolic links that `path` ends in, to a file that need not exist. Sets errno when
 * it fails. */
bool place_resolve(const char *path, char target[PATH_MAX]);

/* Whether writing to `output` would change one of the inputs, or the file on standard input. If so,
 * `why` says which. */
bool place_endangers(char why[PLACE_MESSAGE_SIZE], const char *output, const char *const *inputs,
                     int input_count);

/* Whether two outputs would land in one file, device or pipe. Any number may go to /dev/null. */
bool place_shared(const char *first, const char *second);

/* Whether `path` is a stream, which cannot be replaced by renaming: "-", a device, a pipe, or a
 * name for an open file descriptor. */
bool place_is_stream(const char *path);

/* Whether `path` is "-" or another name for standard output. */
bool place_is_stdout(const char *path);

/* Returns a descriptor of its own for a path that place_is_stream, or -1. */
int place_open_stream(const char *path);

/* Finds a file of the library that `address` lies in: beside it in a build tree, and in a folder
 * below it when installed. If there is none, `path` holds its name and where it was sought. */
bool place_beside_library(char path[PLACE_MESSAGE_SIZE], const void *address, const char *name);

/* Writes everything, or returns the errno. */
int place_write(int descriptor, const char *data, size_t size);

/* The message for a write to `path` that failed with the errno `number`. */
const char *place_write_fault(char text[PLACE_MESSAGE_SIZE], const char *path, int number);

#endif
