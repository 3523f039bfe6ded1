/* Results as CSV, JSON, text, pages and figures, the same as the command line's.
 *
 * The caller opens and closes every stream. A failed write is a SALTUS_ERROR_FILE. `source` names
 * the scenario on a page. The rules of saltus.h for errors hold here too. */
#ifndef SALTUS_OUTPUT_H
#define SALTUS_OUTPUT_H

#include "analysis.h"

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum saltus_format {
    SALTUS_FORMAT_TEXT,         /* a summary for people */
    SALTUS_FORMAT_JSON,         /* of a run: with its events */
    SALTUS_FORMAT_PAGE,         /* self-contained HTML */
    SALTUS_FORMAT_JSON_SUMMARY, /* this and the rest are for runs only: JSON without the events */
    SALTUS_FORMAT_TRAJECTORY,   /* CSV */
    SALTUS_FORMAT_EVENTS,       /* CSV */
    SALTUS_FORMAT_FIGURE,       /* SVG */
    SALTUS_FORMAT_DECISIONS     /* CSV: what the engine decided, and why */
} saltus_format;

/* ---- A run ----
 * Create a recorder, start it on a run, run, and finish it. Its memory does not grow with the run.
 * The model and `source` must outlive it. */

typedef struct saltus_recorder saltus_recorder;

SALTUS_API saltus_recorder *saltus_recorder_create(const saltus_model *model, const char *source,
                                                   saltus_error **error);
SALTUS_API void saltus_recorder_free(saltus_recorder *recorder);

/* The next two are for before the start. Each format goes to one stream of its own. */
SALTUS_API bool saltus_recorder_add(saltus_recorder *recorder, saltus_format format, FILE *file,
                                    saltus_error **error);

/* Chooses the variables that a name stands for, as in saltus_model_select. The CSV, JSON and
 * summary then hold only the chosen ones, and the page and the figure plot the first 24 of them. */
SALTUS_API bool saltus_recorder_show(saltus_recorder *recorder, const char *name,
                                     saltus_error **error);

/* Makes the figure a phase plot. The first variable that is chosen so runs across, and one to five
 * more are plotted against it. */
SALTUS_API bool saltus_recorder_phase(saltus_recorder *recorder, const char *name,
                                      saltus_error **error);

/* In the figure, variables of one unit then share a panel, with a legend. */
SALTUS_API bool saltus_recorder_overlay(saltus_recorder *recorder, saltus_error **error);

/* Takes over those of the run's callbacks that its formats need, until it is finished. A failed
 * write interrupts the run. */
SALTUS_API bool saltus_recorder_start(saltus_recorder *recorder, saltus_run *run,
                                      saltus_error **error);

/* Completes and flushes every stream; the JSON and the summary only if the others are whole.
 * `verification` may be NULL. */
SALTUS_API bool saltus_recorder_finish(saltus_recorder *recorder,
                                       const saltus_verification *verification,
                                       saltus_error **error);

/* ---- A comparison, as text, JSON or a page ---- */

SALTUS_API bool saltus_write_standings(const saltus_standings *standings, const saltus_model *model,
                                       const char *source, saltus_format format, FILE *file,
                                       saltus_error **error);

/* ---- A model's automaton, for Graphviz ---- */

SALTUS_API bool saltus_write_dot(const saltus_model *model, FILE *file, saltus_error **error);

#ifdef __cplusplus
}
#endif

#endif
