#include "analysis/sweep/shift.h"

#include "analysis/pattern.h"
#include "analysis/sweep/row.h"
#include "api/run.h"
#include "base/clock.h"
#include "base/error.h"
#include "sim/fleet/fleet.h"

#include <stdlib.h>
#include <string.h>

/* Fewer runs than this are quicker one by one. */
enum { LEAST_COMPANY = 3 };

/* Runs end out of turn, so their rows are put in order afterwards. */
typedef struct {
    long start, end; /* in the text; `end` is 0 until the row is there */
    saltus_status status;
    bool warned;
} SweepRow;

struct Shift {
    const SweepPlan *plan;
    const atomic_bool *interrupted;
    Fleet *fleet;
    saltus_run *runs[FLEET_SEATS];
    CsvValues columns;
    char *text;
    FILE *file; /* writes to `text` */
    SweepRow *rows;

    /* Of the job at hand. */
    saltus_sweep_job job;
    StatusTally remarks;
    uint64_t started, ended, numbers[FLEET_SEATS];
    unsigned busy; /* a bit for each seat */
    long written;
    bool stopped, out_of_memory;
};

Shift *shift_create(const SweepPlan *plan, const saltus_run *pattern,
                    const atomic_bool *interrupted, saltus_error **error) {
    Shift *shift = malloc(sizeof *shift);
    size_t room = chunk_room(plan) + 1;
    if (shift) {
        *shift = (Shift){.plan = plan, .interrupted = interrupted, .text = malloc(room)};
        shift->file = shift->text ? fmemopen(shift->text, room, "w") : NULL;
        shift->rows = calloc(chunk_most_rows(plan), sizeof *shift->rows);
        shift->fleet = fleet_create(saltus_model_describe(plan->model)->mode_count);
    }
    bool ready = (shift && shift->file && shift->rows && shift->fleet &&
                  csv_values_init(&shift->columns, &plan->shown)) ||
                 error_no_memory(error);
    for (int i = 0; ready && shift && i < FLEET_SEATS; i++) {
        ready = (shift->runs[i] = pattern_copy(plan->model, pattern, error)) != NULL;
    }
    if (!ready) {
        shift_free(shift);
    }
    return ready ? shift : NULL;
}

void shift_free(Shift *shift) {
    if (!shift) {
        return;
    }
    for (int i = 0; i < FLEET_SEATS; i++) {
        saltus_run_free(shift->runs[i]);
    }
    fleet_free(shift->fleet);
    csv_values_free(&shift->columns);
    if (shift->file) {
        fclose(shift->file);
    }
    free(shift->text);
    free(shift->rows);
    free(shift);
}

void shift_interrupt(Shift *shift) {
    for (int i = 0; i < FLEET_SEATS; i++) {
        saltus_run_interrupt(shift->runs[i]);
    }
}

static void remark(FirstRemark *first, uint64_t number, const char *message) {
    if (!first->message[0] || number < first->run) {
        first->run = number;
        flatten_message(first->message, message);
    }
}

/* `result` is NULL for a run that was refused. */
static void add_row(Shift *shift, uint64_t number, const saltus_result *result,
                    const char *message) {
    SweepRow *row = &shift->rows[number - shift->job.first];
    row_write_start(shift->file, shift->plan, number);
    row_write_end(shift->file, &shift->columns, result);
    *row = (SweepRow){shift->written, ftell(shift->file), result ? result->status : SALTUS_REFUSED,
                      result && result->warning_count > 0};
    shift->written = row->end;
    shift->ended++;
    if (row->status != SALTUS_FINISHED && row->status != SALTUS_STOPPED) {
        remark(&shift->remarks.trouble, number, message);
    }
    if (result && row->warned) {
        remark(&shift->remarks.warning, number, result->warning);
    }
}

static void end_run(Shift *shift, int seat) {
    const saltus_result *result = saltus_run_result(shift->runs[seat]);
    shift->busy &= ~(1U << seat);
    /* Neither is the run's own result, so it must not become a row. */
    if (ran_out_of_memory(result) || result->status == SALTUS_INTERRUPTED) {
        shift->out_of_memory |= result->status != SALTUS_INTERRUPTED;
        shift->stopped = true;
        shift_interrupt(shift);
    } else {
        add_row(shift, shift->numbers[seat], result->status == SALTUS_REFUSED ? NULL : result,
                result->message);
    }
}

typedef struct {
    Shift *shift;
    int seat;
} ShiftSeat;

static void advance_seat(void *context) {
    const ShiftSeat *own = context;
    Shift *shift = own->shift;
    bool may_join = shift->job.count - shift->ended >= LEAST_COMPANY;
    fleet_advance(shift->fleet, own->seat, shift->runs[own->seat], may_join);
}

static void advance(Shift *shift, int seat) {
    saltus_run *run = shift->runs[seat];
    if (saltus_run_prepare(run) == SALTUS_RUNNING) {
        run_attempt(run, advance_seat, &(ShiftSeat){shift, seat});
    }
    if (!run_goes_on(run)) {
        end_run(shift, seat);
    }
}

static void start_run(Shift *shift, int seat) {
    saltus_error *error = NULL;
    uint64_t number = shift->numbers[seat] = shift->job.first + shift->started++;
    if (plan_set_run(shift->plan, shift->runs[seat], number, &error)) {
        /* Asked only now, as the reset forgets an interrupt. */
        shift->stopped = atomic_load(shift->interrupted);
        if (!shift->stopped) {
            shift->busy |= 1U << seat;
            advance(shift, seat);
        }
    } else if (saltus_error_code(error) == SALTUS_ERROR_INPUT) {
        add_row(shift, number, NULL, saltus_error_message(error));
    } else {
        shift->stopped = shift->out_of_memory = true;
    }
    saltus_error_free(error);
}

/* A seat is filled only while those before it are in a convoy, so most models use just one. */
static void do_runs(Shift *shift) {
    for (;;) {
        while (!shift->stopped && shift->started < shift->job.count &&
               shift->busy != (1U << FLEET_SEATS) - 1) {
            start_run(shift, __builtin_ctz(~shift->busy));
        }
        if (!shift->busy) {
            return;
        }
        for (unsigned left = fleet_step(shift->fleet); left; left &= left - 1) {
            advance(shift, __builtin_ctz(left));
        }
    }
}

/* Only the rows before the first gap count. */
static saltus_sweep_chunk *collect_rows(const Shift *shift, double seconds) {
    saltus_sweep_chunk *chunk = malloc(sizeof *chunk + (size_t)shift->written);
    if (!chunk) {
        return NULL;
    }
    *chunk = (saltus_sweep_chunk){.job = shift->job,
                                  .seconds = seconds,
                                  .together = fleet_is_useful(shift->fleet) ? FLEET_SEATS : 1,
                                  .tally = shift->remarks};
    for (const SweepRow *row = shift->rows; chunk->rows < chunk->job.count && row->end; row++) {
        memcpy(chunk->text + chunk->size, shift->text + row->start,
               (size_t)(row->end - row->start));
        chunk->size += (uint64_t)(row->end - row->start);
        chunk->rows++;
        chunk->tally.statuses[row->status]++;
        chunk->tally.warned += row->warned;
    }
    if (chunk->tally.trouble.run >= chunk->job.first + chunk->rows) {
        chunk->tally.trouble.message[0] = '\0';
    }
    if (chunk->tally.warning.run >= chunk->job.first + chunk->rows) {
        chunk->tally.warning.message[0] = '\0';
    }
    return chunk;
}

saltus_sweep_chunk *shift_do_job(Shift *shift, saltus_sweep_job job) {
    double start = clock_seconds();
    shift->job = job;
    shift->remarks = (StatusTally){0};
    shift->started = shift->ended = 0;
    shift->written = 0;
    shift->stopped = shift->out_of_memory = false;
    memset(shift->rows, 0, job.count * sizeof *shift->rows);
    rewind(shift->file);
    do_runs(shift);
    if (shift->out_of_memory || fflush(shift->file) != 0) {
        return NULL;
    }
    return collect_rows(shift, clock_seconds() - start);
}
