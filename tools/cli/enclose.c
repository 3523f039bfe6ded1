/* saltus enclose: proved bounds on trajectories and events. */
#include "cli/enclose.h"
#include "base/place.h"
#include "cli/commands.h"
#include "command/interrupt.h"
#include "command/load.h"
#include "command/message.h"
#include "command/output.h"
#include "output/text/columns.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { BOUNDS, PAGE, JSON, SUMMARY, OUTPUT_COUNT };

static const double PROGRESS_SECONDS = 0.2;

typedef struct {
    const CommandLine *given;
    saltus_model *model;
    saltus_enclosure *enclosure;
    Output outputs[OUTPUT_COUNT];
    BoundsSink sink;
    Ordinary ordinary;

    bool on_terminal, progress_shown;
    double last_progress;
} Session;

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool on_progress(void *user, const saltus_proof_progress *progress) {
    Session *session = user;
    if (session->on_terminal && seconds_now() > session->last_progress + PROGRESS_SECONDS) {
        session->last_progress = seconds_now();
        session->progress_shown = true;
        fprintf(stderr, "\rpass %d at %d bits: t = %.6g (%.0f%%), %d event%s\033[K", progress->pass,
                progress->precision, progress->t, 100 * progress->fraction, progress->events,
                plural(progress->events));
    }
    return !interrupt_requested();
}

static void clear_progress(Session *session) {
    if (session->progress_shown) {
        fputs("\r\033[K", stderr);
    }
    session->progress_shown = false;
}

static bool on_sample(void *user, const saltus_bounds_sample *sample) {
    Session *session = user;
    clear_progress(session);
    return bounds_sink_add(&session->sink, sample) && !session->outputs[BOUNDS].error;
}

/* The summary is what standard output gets when nothing else is sent there. */
static int choose_outputs(Session *session) {
    static const char *const flags[] = {"--output", "--report"};
    const char *json = arguments_value(session->given, "--json");
    if (json && *json && strcmp(json, "summary") != 0) {
        return complain(EXIT_USAGE, "--json=%s is not known; use --json or --json=summary", json);
    }
    bool stdout_taken = json != NULL;
    for (int i = BOUNDS; i <= PAGE; i++) {
        const char *path = arguments_value(session->given, flags[i]);
        session->outputs[i].path = path;
        session->outputs[i].flag = flags[i];
        stdout_taken |= path && place_is_stdout(path);
    }
    session->outputs[JSON].path = json ? "-" : NULL;
    session->outputs[JSON].flag = "--json";
    session->outputs[SUMMARY].path = stdout_taken ? NULL : "-";
    session->sink.csv_tube = arguments_value(session->given, "--tube");
    if (session->sink.csv_tube && !session->outputs[BOUNDS].path) {
        return complain(EXIT_USAGE, "--tube needs -o");
    }
    return EXIT_OK;
}

static int tune_count(const Session *session, const char *flag, const char *key) {
    uint64_t count = 0;
    saltus_error *error = NULL;
    int code = arguments_whole(session->given, flag, 1, UINT64_C(1) << 53, &count);
    if (!code && count && !saltus_enclosure_tune(session->enclosure, key, (double)count, &error)) {
        return complain_of_flag(flag, error);
    }
    return code;
}

static bool show(void *selection, const char *name, saltus_error **error) {
    return selection_add(selection, name, error);
}

static int choose_columns(Session *session) {
    session->sink.shown = selection_of_all(session->model);
    return show_variables(session->given, show, &session->sink.shown);
}

static int create_enclosure(Session *session) {
    saltus_error *error = NULL;
    saltus_enclosure *enclosure = saltus_enclosure_create(session->model, &error);
    if (!enclosure) {
        return complain_of_error(error);
    }
    session->enclosure = enclosure;
    const char *section = arguments_value(session->given, "--periodic");
    if (section && !saltus_enclosure_periodic(enclosure, section, &error)) {
        return complain_of_flag("--periodic", error);
    }
    bool sensitivity = arguments_value(session->given, "--sensitivity");
    saltus_enclosure_tune(enclosure, "sensitivity", sensitivity, NULL);
    saltus_enclosure_tune(enclosure, "grazes", arguments_value(session->given, "--grazes") != NULL,
                          NULL);
    saltus_enclosure_tune(enclosure, "tube", session->sink.csv_tube || session->outputs[PAGE].path,
                          NULL);
    int code = tune_count(session, "--precision", "precision");
    code = code ? code : tune_count(session, "--split", "split");
    code = code ? code : tune_count(session, "--threads", "threads");
    code = code ? code : tune_count(session, "--max-steps", "max_steps");
    if (!code && session->outputs[SUMMARY].path && !section) {
        code = create_run(session->given, session->model, &session->ordinary.run);
    }
    return code;
}

static int connect_outputs(Session *session) {
    BoundsSink *sink = &session->sink;
    sink->model = session->model;
    sink->csv = session->outputs[BOUNDS].file;
    if (session->outputs[PAGE].file) {
        size_t count = (size_t)saltus_model_describe(session->model)->variable_count;
        sink->report = bounds_report_create(session->model, session->given->file);
        sink->numbers = calloc(3 * count + 1, sizeof *sink->numbers);
        if (!sink->report || !sink->numbers) {
            return complain_of_memory();
        }
    }
    if (sink->csv || sink->report) {
        saltus_enclosure_on_sample(session->enclosure, on_sample, session);
    }
    session->on_terminal = isatty(STDERR_FILENO);
    session->last_progress = seconds_now();
    saltus_enclosure_on_progress(session->enclosure, on_progress, session);
    return EXIT_OK;
}

static int complain_of_proof(const saltus_proof *proof) {
    char time[DIGITS_SIZE];
    if (proof->status == SALTUS_PROVED && proof->always > SALTUS_ALWAYS_HOLDS) {
        bool fails = proof->always == SALTUS_ALWAYS_FAILS;
        return complain(EXIT_UNFINISHED, "the condition %s at t = %s",
                        fails ? "fails" : "is undecided", agreed_digits(time, proof->always_t));
    }
    if (proof->status == SALTUS_PROVED) {
        return EXIT_OK;
    }
    if (proof->status == SALTUS_PROOF_INTERRUPTED) {
        return complain(EXIT_INTERRUPTED, "interrupted; proved up to t = %s",
                        agreed_digits(time, proof->t));
    }
    fprintf(stderr, "saltus: not proved beyond t = %s: ", agreed_digits(time, proof->t));
    plain_text(stderr, proof->message);
    fputc('\n', stderr);
    return complain(EXIT_UNFINISHED, "what to try: %s", proof->advice);
}

/* The files go first: if one fails, standard output must not tell of a finished proof. */
static int write_results(Session *session, const saltus_proof *proof) {
    Output *outputs = session->outputs;
    bool drawn =
        !outputs[PAGE].file || bounds_sink_write_page(&session->sink, proof, outputs[PAGE].file);
    if (!outputs_flush(outputs, OUTPUT_COUNT)) {
        return EXIT_FILE;
    }
    if (!drawn || (session->sink.csv && !session->sink.started)) {
        return complain_of_memory();
    }
    if (outputs[JSON].file) {
        enclose_write_json(outputs[JSON].file, &session->sink.shown, proof,
                           !*arguments_value(session->given, "--json"));
    }
    bool compared = session->ordinary.run && !interrupt_requested() &&
                    (proof->status == SALTUS_PROVED || proof->event_count > 0);
    if (compared && ordinary_run(&session->ordinary, proof)) {
        return EXIT_FILE;
    }
    if (outputs[SUMMARY].file &&
        !enclose_write_summary(outputs[SUMMARY].file, session->model, proof,
                               compared ? &session->ordinary : NULL)) {
        return complain_of_memory();
    }
    return outputs_flush(outputs, OUTPUT_COUNT) ? complain_of_proof(proof) : EXIT_FILE;
}

static int prove(Session *session) {
    interrupt_catch();
    int code = outputs_open(session->outputs, OUTPUT_COUNT, saltus_model_describe(session->model));
    code = code ? code : connect_outputs(session);
    if (!code) {
        saltus_error *error = NULL;
        const saltus_proof *proof = saltus_enclosure_prove(session->enclosure, &error);
        clear_progress(session);
        code = proof ? write_results(session, proof) : complain_of_error(error);
    }
    return outputs_close(session->outputs, OUTPUT_COUNT, code);
}

static int enclose_scenario(const CommandLine *given) {
    Session session = {.given = given};
    int code = choose_outputs(&session);
    code = code ? code : load_model(given, &session.model);
    code = code ? code : choose_columns(&session);
    code = code ? code : create_enclosure(&session);
    code = code ? code : prove(&session);
    if (session.sink.report) {
        bounds_report_free(session.sink.report);
    }
    selection_free(&session.sink.shown);
    free(session.sink.numbers);
    ordinary_free(&session.ordinary);
    saltus_enclosure_free(session.enclosure);
    saltus_model_free(session.model);
    return code;
}

static const Option options[] = {
    {"--output", "FILE", "write the bounds along the way as CSV", "-o"},
    {"--tube", NULL, "make each row of -o cover the whole time since the row before", NULL},
    {"--json", "[=summary]", "print JSON; 'summary' leaves out the list of events", NULL},
    {"--report", "FILE", "write a self-contained HTML page", NULL},
    {"--show", "A,B,...", "the variables, arrays or parts in the CSV and JSON", NULL},
    {"--set", "NAME=VALUE", "replace a parameter or an initial value, also by '[LO, HI]'", NULL},
    {"--from", "T", "start time", NULL},
    {"--until", "T", "end time, or '[LO, HI]' for bounds over all of that", NULL},
    {"--sample", "DT", "spacing of the rows of -o", NULL},
    {"--precision", "BITS", "working precision; by default 80, raised as needed", NULL},
    {"--split", "N", "cut every interval into N parts; by default as needed", NULL},
    {"--grazes", NULL, "go on where trajectories may only touch the guard of an action", NULL},
    {"--threads", "N", "prove so many pieces at once; by default one for each core", NULL},
    {"--always", "CONDITION", "prove that it holds at all times, or find values that break it",
     NULL},
    {"--periodic", "EVENT", "prove a periodic orbit, with this event as its section", NULL},
    {"--sensitivity", NULL, "enclose the derivatives by the initial values", NULL},
    {"--max-steps", "N", "give up a pass after N steps; by default 200000", NULL},
    {"--solver", "NAME", "of the ordinary run that is shown beside the bounds", NULL},
    {"--locator", "NAME", "likewise", NULL},
    {"--rtol", "TOL", "likewise", NULL},
    {"--atol", "TOL", "likewise", NULL},
    {0},
};

const Command enclose_command = {
    "enclose", "Prove bounds on trajectories and events.", true, {options}, enclose_scenario};
