#include "backend/native/compiler.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 2, PATIENCE_SECONDS = 60 };

/* Nothing here lets the compiler change how a result is rounded. */
static const char *const OPTIONS[] = {
    "-std=gnu11",
    "-O2",
#if defined(__x86_64__) || defined(__aarch64__)
    "-march=native",
#endif
    "-ffp-contract=off",
    "-fno-builtin",
    "-fno-math-errno",
    "-fno-tree-vectorize",
    "-fno-tree-slp-vectorize",
    "-fno-stack-protector",
    "-fPIC",
    "-shared",
    "-pipe",
    "-w",
};
enum { OPTION_COUNT = sizeof OPTIONS / sizeof *OPTIONS };

static bool is_program(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

/* Relative entries of PATH are passed over: a scenario's folder must not supply the compiler. */
static const char *search_path(Arena *arena, const char *name) {
    const char *entry = secure_getenv("PATH");
    while (entry && *entry) {
        int length = (int)strcspn(entry, ":");
        const char *path = arena_format(arena, "%.*s/%s", length, entry, name);
        if (entry[0] == '/' && is_program(path)) {
            return path;
        }
        entry += length + (entry[length] == ':');
    }
    return NULL;
}

const char *compiler_find(Arena *arena) {
    const char *chosen = secure_getenv("SALTUS_CC");
    if (chosen && strchr(chosen, '/')) {
        return is_program(chosen) ? arena_string(arena, chosen, strlen(chosen)) : NULL;
    }
    if (chosen && *chosen) {
        return search_path(arena, chosen);
    }
    const char *path = search_path(arena, "cc");
    path = path ? path : search_path(arena, "gcc");
    return path ? path : search_path(arena, "clang");
}

static bool names_the_processor(const char *line) {
    static const char *const KEYS[] = {"vendor_id", "cpu family", "model", "flags",
                                       "Features",  "CPU ",       "isa"};
    for (size_t i = 0; i < sizeof KEYS / sizeof *KEYS; i++) {
        if (strncmp(line, KEYS[i], strlen(KEYS[i])) == 0) {
            return true;
        }
    }
    return false;
}

/* Machines may share a home folder. If the kernel does not tell, the host's name has to do. */
static void describe_processor(Text *text) {
    char facts[8192] = "";
    int file = open("/proc/cpuinfo", O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        ssize_t length = read(file, facts, sizeof facts - 1);
        facts[length > 0 ? length : 0] = 0;
        close(file);
    }
    int before = text->length;
    for (const char *line = facts; *line && *line != '\n';) {
        int length = (int)strcspn(line, "\n");
        if (names_the_processor(line)) {
            text_add(text, "%.*s\n", length, line);
        }
        line += length + (line[length] == '\n');
    }
    struct utsname system;
    if (uname(&system) == 0) {
        text_add(text, "%s %s\n", system.machine, text->length > before ? "" : system.nodename);
    }
}

void compiler_describe(Text *text, const char *compiler) {
    struct stat status = {0};
    (void)stat(compiler, &status);
    text_add(text, "%s %lld %lld\n", compiler, (long long)status.st_size,
             (long long)status.st_mtime);
    for (int i = 0; i < OPTION_COUNT; i++) {
        text_add(text, "%s ", OPTIONS[i]);
    }
    describe_processor(text);
}

static char **command_for(Arena *arena, const Compilation *job) {
    const char **words = ARENA_NEW(arena, const char *, OPTION_COUNT + 6);
    words[0] = job->compiler;
    memcpy(words + 1, OPTIONS, sizeof OPTIONS);
    const char *const rest[] = {"-o", job->output, job->source, "-lm"};
    memcpy(words + 1 + OPTION_COUNT, rest, sizeof rest);
    return (char **)words;
}

/* Temporary files go to the job's folder, so that a cancelled compiler leaves none behind. */
static char **environment_for(Arena *arena, const Compilation *job) {
    LIST(char *) settings = {0};
    LIST_PUSH(arena, settings, arena_format(arena, "TMPDIR=%s", job->folder));
    for (char **setting = environ; setting && *setting; setting++) {
        if (strncmp(*setting, "TMPDIR=", strlen("TMPDIR=")) != 0) {
            LIST_PUSH(arena, settings, *setting);
        }
    }
    LIST_PUSH(arena, settings, NULL);
    return settings.items;
}

/* In a process group of its own, which can be ended as one. Returns -1 on failure. */
static pid_t spawn(char **command, char **environment, int messages) {
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    if (posix_spawn_file_actions_init(&files) != 0) {
        return -1;
    }
    pid_t process = -1;
    if (posix_spawnattr_init(&attributes) == 0) {
        sigset_t none;
        sigemptyset(&none);
        bool failed =
            posix_spawn_file_actions_adddup2(&files, messages, STDOUT_FILENO) ||
            posix_spawn_file_actions_adddup2(&files, messages, STDERR_FILENO) ||
            posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0) ||
            posix_spawnattr_setsigmask(&attributes, &none) ||
            posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK) ||
            posix_spawn(&process, command[0], &files, &attributes, command, environment);
        process = failed ? -1 : process;
        posix_spawnattr_destroy(&attributes);
    }
    posix_spawn_file_actions_destroy(&files);
    return process;
}

static time_t seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec;
}

/* The pipe closes when the last process of the compiler has ended. False if it has not. */
static bool await_silence(int messages, int seconds, const atomic_bool *cancelled) {
    time_t deadline = seconds_now() + seconds;
    while (!(cancelled && atomic_load(cancelled)) && seconds_now() <= deadline) {
        char ignored[512];
        struct pollfd watched = {.fd = messages, .events = POLLIN};
        if (poll(&watched, 1, POLL_MILLISECONDS) > 0 &&
            read(messages, ignored, sizeof ignored) == 0) {
            return true;
        }
    }
    return false;
}

/* A host that reaps all children itself leaves no status; loading the result is then the test. */
static bool reap(pid_t process) {
    int status = 0;
    while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
    }
    return status == 0;
}

bool compiler_run(Arena *arena, const Compilation *job) {
    char **command = command_for(arena, job);
    char **environment = environment_for(arena, job);
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return false;
    }
    pid_t process = spawn(command, environment, ends[1]);
    close(ends[1]);
    bool ended = process > 0 && await_silence(ends[0], PATIENCE_SECONDS, job->cancelled);
    if (process > 0 && !ended) {
        kill(-process, SIGKILL);
        await_silence(ends[0], 1, NULL);
    }
    close(ends[0]);
    return process > 0 && reap(process) && ended;
}
