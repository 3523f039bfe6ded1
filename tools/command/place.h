/* Where a path leads, whatever links and spellings lie on the way. */
#ifndef SALTUS_COMMAND_PLACE_H
#define SALTUS_COMMAND_PLACE_H

#include <limits.h>
#include <stdbool.h>

/* Follows the symbolic links that `path` ends in, to a file that need not exist. Sets errno when
 * it fails. */
bool place_resolve(const char *path, char target[PATH_MAX]);

/* Whether writing to `output` would change the file `input`, where "-" is standard input. */
bool place_overwrites(const char *output, const char *input);

/* Whether two outputs would land in one file, device or pipe. Any number may go to /dev/null. */
bool place_shared(const char *first, const char *second);

/* Whether `path` is a stream, which cannot be replaced by renaming: "-", a device, a pipe, or a
 * name for an open file descriptor. */
bool place_is_stream(const char *path);

/* Whether `path` is "-" or another name for standard output. */
bool place_is_stdout(const char *path);

#endif
