/* Run a model for many values, on threads, and write a CSV row for each run.
 *
 * Create a sweep, say what varies, then prepare, start and finish it. `pattern` is a run of the
 * same model whose values, methods and settings are copied, or NULL for the scenario's own. The
 * model must outlive the sweep. The rules of saltus.h for errors and structs hold here too. */
#ifndef SALTUS_SWEEP_H
#define SALTUS_SWEEP_H

#include "output.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct saltus_sweep saltus_sweep;

SALTUS_API saltus_sweep *saltus_sweep_create(const saltus_model *model, const saltus_run *pattern,
                                             saltus_error **error);

/* Interrupts and finishes a sweep that is still running. */
SALTUS_API void saltus_sweep_free(saltus_sweep *sweep);

/* ---- What varies ----
 * The runs are every combination, and what is given first changes slowest. A call that fails
 * changes nothing. */

/* A run for each row of a CSV table whose header holds the names. Columns of text label the
 * rows of the results. At most one table. */
SALTUS_API bool saltus_sweep_cases(saltus_sweep *sweep, const char *path, saltus_error **error);
SALTUS_API bool saltus_sweep_list(saltus_sweep *sweep, const char *name, const double *values,
                                  size_t count, saltus_error **error);

/* Equally spaced, both ends included. */
SALTUS_API bool saltus_sweep_grid(saltus_sweep *sweep, const char *name, double from, double to,
                                  uint64_t count, saltus_error **error);

/* Uniform draws from every interval of the scenario that is not varied yet. */
SALTUS_API bool saltus_sweep_draw(saltus_sweep *sweep, uint64_t count, uint64_t seed,
                                  saltus_error **error);

/* The rows hold only the variables that such calls choose, as in saltus_model_select. */
SALTUS_API bool saltus_sweep_show(saltus_sweep *sweep, const char *name, saltus_error **error);

/* ---- Diagrams ----
 * The first two are for before it is prepared. */

/* A row for each firing of the event after the first `skip`, with the values just after it, in
 * place of a row for each run. Such a sweep may vary nothing. */
SALTUS_API bool saltus_sweep_section(saltus_sweep *sweep, const char *event, uint64_t skip,
                                     saltus_error **error);

/* Keeps the points for a plot of the chosen variables, or else of the first states. A name that is
 * not NULL is passed to saltus_sweep_show. */
SALTUS_API bool saltus_sweep_plot(saltus_sweep *sweep, const char *name, saltus_error **error);

/* Once it is finished: its outcome as text or JSON, or with those plots as a page or a figure. */
SALTUS_API bool saltus_sweep_write(saltus_sweep *sweep, const char *source, saltus_format format,
                                   FILE *file, saltus_error **error);

/* ---- Running ---- */

/* A file is resumed only by a sweep with the same pattern. This lets texts that determine the
 * pattern, such as a program's flags, stand for it in that check. */
SALTUS_API void saltus_sweep_identify(saltus_sweep *sweep, const char *const *texts, size_t count);

/* Refuses settings that admit no run, and takes the memory for the threads; touches no file.
 * `processes` is 1 unless several share the work. */
SALTUS_API bool saltus_sweep_prepare(saltus_sweep *sweep, int threads, int processes,
                                     saltus_error **error);

/* Opens the results and starts the threads. The path "-" is standard output. An ordinary file
 * grows in place, beside PATH.resume; with `resume`, the rows that it holds are kept. Without
 * it, those of an unfinished sweep move to PATH.bak. */
SALTUS_API bool saltus_sweep_start(saltus_sweep *sweep, const char *path, bool resume,
                                   saltus_error **error);

/* Waits up to `seconds`, and tells whether saltus_sweep_finish would return at once. */
SALTUS_API bool saltus_sweep_wait(saltus_sweep *sweep, double seconds);

/* Waits for the end and closes the results. An interrupt, or a run that fails, is no error. After
 * an error the rows so far are in PATH.partial, where `resume` finds them. */
SALTUS_API bool saltus_sweep_finish(saltus_sweep *sweep, saltus_error **error);

/* Ends it soon, with whole rows. Safe in a signal handler and from another thread. */
SALTUS_API void saltus_sweep_interrupt(saltus_sweep *sweep);

typedef struct saltus_sweep_info {
    uint64_t run_count;
    const bool *varied; /* by variable */
    bool interrupted;

    /* Once prepared. */
    int threads;          /* no more than there are runs */
    uint64_t fingerprint; /* equal in processes that may share the work */
    size_t chunk_room;    /* the size of the largest chunk */

    /* Once started. */
    uint64_t resumed;     /* rows that were there already */
    bool other_release;   /* another release of Saltus wrote those */
    uint64_t done, rows;  /* runs that have ended, and those that are written */
    double chunk_seconds; /* that the latest job took */

    /* Of the written rows. A message is that of the first such run since the start, or empty. */
    const uint64_t *statuses; /* how many, by saltus_status */
    uint64_t warned;          /* how many had a warning */
    uint64_t trouble_run, warning_run;
    const char *trouble, *warning;

    /* Once started without rows to resume. */
    bool replaced;      /* the file held something */
    const char *backup; /* where that is now, if it was an unfinished sweep; else empty */
} saltus_sweep_info;

/* Where the sweep stands. Valid until this is called again. */
SALTUS_API const saltus_sweep_info *saltus_sweep_describe(saltus_sweep *sweep);

/* ---- Sharing the work between processes ----
 * All prepare the same sweep. One starts it, and sends jobs to the others, which serve it and send
 * a chunk of rows back for each. Both travel as plain bytes, between machines of one kind. */

/* Unlike other structs, this one never grows. */
typedef struct saltus_sweep_job {
    uint64_t sequence, first, count;
} saltus_sweep_job;

typedef struct saltus_sweep_chunk saltus_sweep_chunk;
SALTUS_API size_t saltus_sweep_chunk_size(const saltus_sweep_chunk *chunk);

/* False if there is no job just now. A `spare` one, to keep in hand, is given only while jobs are
 * brief. Every job must be answered by saltus_sweep_give, which copies the chunk. */
SALTUS_API bool saltus_sweep_take(saltus_sweep *sweep, saltus_sweep_job *job, bool spare);
SALTUS_API void saltus_sweep_give(saltus_sweep *sweep, const saltus_sweep_chunk *chunk);

/* Both are called from any thread. The first waits for a job, and returns false if there will be
 * none. The second must free() the chunk, which is NULL if memory ran out. */
typedef bool (*saltus_job_source)(void *user, saltus_sweep_job *job);
typedef void (*saltus_chunk_sink)(void *user, saltus_sweep_chunk *chunk);

/* In place of saltus_sweep_start: starts the threads on another process's jobs. */
SALTUS_API bool saltus_sweep_serve(saltus_sweep *sweep, saltus_job_source take,
                                   saltus_chunk_sink give, void *user, saltus_error **error);

#ifdef __cplusplus
}
#endif

#endif
