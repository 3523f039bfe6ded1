#include "base/place.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40 };

static size_t folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash - path) + 1 : 0;
}

bool place_resolve(const char *path, char target[PATH_MAX]) {
    char link[PATH_MAX];
    size_t kept = 0;
    for (int depth = 0; depth < MOST_LINKS; depth++) {
        if ((size_t)snprintf(target + kept, PATH_MAX - kept, "%s", path) >= PATH_MAX - kept) {
            errno = ENAMETOOLONG;
            return false;
        }
        ssize_t length = readlink(target, link, sizeof link - 1);
        if (length < 0) {
            return true;
        }
        link[length] = '\0';
        kept = link[0] == '/' ? 0 : folder_length(target);
        path = link;
    }
    errno = ELOOP;
    return false;
}

static bool look_at(const char *path, int standard, struct stat *file) {
    return (strcmp(path, "-") == 0 ? fstat(standard, file) : stat(path, file)) == 0;
}

static bool same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* A file that does not exist yet is known by its folder and its name there. */
static bool look_at_folder(const char *path, struct stat *folder, char name[PATH_MAX]) {
    char target[PATH_MAX];
    if (!place_resolve(path, target)) {
        return false;
    }
    size_t length = folder_length(target);
    snprintf(name, PATH_MAX, "%s", target + length);
    target[length] = '\0';
    return stat(length ? target : ".", folder) == 0;
}

static bool overwrites(const char *output, const char *input) {
    struct stat written, read;
    return look_at(output, STDOUT_FILENO, &written) && look_at(input, STDIN_FILENO, &read) &&
           S_ISREG(read.st_mode) && same_file(&written, &read);
}

bool place_endangers(char why[PLACE_MESSAGE_SIZE], const char *output, const char *const *inputs,
                     int input_count) {
    if (overwrites(output, "-")) {
        snprintf(why, PLACE_MESSAGE_SIZE, "the output '%s' would overwrite standard input's file",
                 output);
        return true;
    }
    for (int i = 0; i < input_count; i++) {
        if (overwrites(output, inputs[i])) {
            snprintf(why, PLACE_MESSAGE_SIZE,
                     "the output '%s' would overwrite the input '%s'; choose another name", output,
                     inputs[i]);
            return true;
        }
    }
    return false;
}

bool place_shared(const char *first, const char *second) {
    struct stat a, b, null;
    if (look_at(first, STDOUT_FILENO, &a) && look_at(second, STDOUT_FILENO, &b)) {
        return same_file(&a, &b) && !(stat("/dev/null", &null) == 0 && same_file(&a, &null));
    }
    char name_a[PATH_MAX], name_b[PATH_MAX];
    return look_at_folder(first, &a, name_a) && look_at_folder(second, &b, name_b) &&
           same_file(&a, &b) && strcmp(name_a, name_b) == 0;
}

bool place_is_stdout(const char *path) {
    return strcmp(path, "-") == 0 || place_shared(path, "-");
}

bool place_is_stream(const char *path) {
    static const char *const descriptors[] = {"/dev/std", "/dev/fd/", "/proc/self/fd/"};
    for (size_t i = 0; i < sizeof descriptors / sizeof *descriptors; i++) {
        if (strncmp(path, descriptors[i], strlen(descriptors[i])) == 0) {
            return true;
        }
    }
    struct stat file;
    return place_is_stdout(path) || (stat(path, &file) == 0 && !S_ISREG(file.st_mode));
}

int place_open_stream(const char *path) {
    return place_is_stdout(path) ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)
                                 : open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
}

int place_write(int descriptor, const char *data, size_t size) {
    while (size > 0) {
        ssize_t written = write(descriptor, data, size);
        if (written >= 0) {
            data += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN) { /* a pipe that its reader left non-blocking */
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

const char *place_write_fault(char text[PLACE_MESSAGE_SIZE], const char *path, int number) {
    if (strcmp(path, "-") == 0) {
        snprintf(text, PLACE_MESSAGE_SIZE, "cannot write to standard output: %s", strerror(number));
    } else {
        snprintf(text, PLACE_MESSAGE_SIZE, "cannot write '%s': %s", path, strerror(number));
    }
    return text;
}

bool place_beside_library(char path[PLACE_MESSAGE_SIZE], const void *address, const char *name) {
    char folder[PATH_MAX];
    Dl_info info;
    struct link_map *object = NULL;
    /* An object without a name is the program, with the library linked into it. */
    if (!dladdr1(address, &info, (void **)&object, RTLD_DL_LINKMAP) ||
        !realpath(*object->l_name ? object->l_name : "/proc/self/exe", folder)) {
        snprintf(path, PLACE_MESSAGE_SIZE, "%s, and cannot tell where libsaltus is", name);
        return false;
    }
    *strrchr(folder, '/') = '\0';
    for (int below = 1; below >= 0; below--) {
        snprintf(path, PLACE_MESSAGE_SIZE, "%s/%s%s", folder, below ? "saltus/" : "", name);
        if (access(path, F_OK) == 0) {
            return true;
        }
    }
    snprintf(path, PLACE_MESSAGE_SIZE, "%s, which is neither in %s nor in its folder saltus", name,
             folder);
    return false;
}
