/* What orbit searches and fits share: memory, LAPACK, warnings, progress and interrupts. */
#ifndef SALTUS_ANALYSIS_INQUIRY_H
#define SALTUS_ANALYSIS_INQUIRY_H

#include "numeric/spectra.h"
#include "output/report/report.h"
#include "saltus/derivatives.h"

#include <stdatomic.h>

typedef struct {
    const saltus_model *model;
    const Lapack *lapack;
    Arena *arena;
    LIST(const saltus_warning *) warnings;
    Selection shown;
    saltus_study_callback callback;
    void *user;
    bool begun;
    atomic_bool interrupted;
} Inquiry;

/* Destroy the arena even after a failure. */
bool inquiry_init(Inquiry *inquiry, const saltus_model *model, const char *purpose,
                  saltus_error **error);

/* False, with an error, once it has begun. */
bool inquiry_may_change(const Inquiry *inquiry, saltus_error **error);

bool inquiry_show(Inquiry *inquiry, const char *name, saltus_error **error);

/* Fills `shown` with the caller's choice, or else as variable_choose_shown does. */
int inquiry_choose_shown(const Inquiry *inquiry, const int *unwanted, int unwanted_count,
                         int *shown);

/* Runs work(context) under the arena's arena_try. */
bool inquiry_try(Inquiry *inquiry, void (*work)(void *context), void *context,
                 saltus_error **error);

void inquiry_warn(Inquiry *inquiry, double t, const char *kind, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Takes over the run's warnings, but for kinds that it has already. */
void inquiry_adopt_warnings(Inquiry *inquiry, const saltus_run *run, const char *prefix);

/* Returns whether the study is to go on. */
bool inquiry_tell(Inquiry *inquiry, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
