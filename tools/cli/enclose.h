/* The parts of `saltus enclose`. */
#ifndef SALTUS_CLI_ENCLOSE_H
#define SALTUS_CLI_ENCLOSE_H

#include "command/options.h"
#include "output/report/report.h"
#include "saltus/enclose.h"

/* Room for any bound at the greatest precision. */
enum { DIGITS_SIZE = 3000 };

/* A bound in short, still rounded outward: 1.23456[71, 89], 0.095 ± 2e-24 or [1.5, 2.25]. */
const char *agreed_digits(char text[DIGITS_SIZE], saltus_bound bound);

static inline const char *always_verdict(const saltus_proof *proof) {
    static const char *const verdicts[] = {"", "holds", "fails", "undecided"};
    return verdicts[proof->always];
}

/* The same scenario, run in the ordinary way. */
typedef struct {
    saltus_run *run;
    const saltus_proof *proof;
    double *times; /* of its events, as far as they are the proved ones */
    int matched;
    bool differs;         /* it has an event that the proof does not, or lacks one */
    const double *values; /* at the proof's end; NULL if there are none to compare */
} Ordinary;

int ordinary_run(Ordinary *ordinary, const saltus_proof *proof);
void ordinary_free(Ordinary *ordinary);

/* `ordinary` may be NULL. Returns false if memory ran out. */
bool enclose_write_summary(FILE *file, const saltus_model *model, const saltus_proof *proof,
                           const Ordinary *ordinary);
void enclose_write_json(FILE *file, const Selection *shown, const saltus_proof *proof,
                        bool with_events);

/* Where the bounds along the way go. */
typedef struct {
    const saltus_model *model;
    Selection shown;
    FILE *csv;
    bool csv_tube;
    BoundsReport *report;
    double *numbers; /* three for each variable */

    bool started;
    saltus_bound previous; /* the last row's time, with the texts in `previous_texts` */
    char previous_texts[2][DIGITS_SIZE];
} BoundsSink;

bool bounds_sink_add(void *sink, const saltus_bounds_sample *sample);
bool bounds_sink_write_page(BoundsSink *sink, const saltus_proof *proof, FILE *file);

#endif
