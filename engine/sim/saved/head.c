/* Writing and reading a file, and the members that say what it is a state of. */
#include "base/error.h"
#include "sim/saved/layout.h"
#include "sim/stage.h"

#include <string.h>

/* Raise it with any change to what is written, and keep reading the older ones. */
enum { FORMAT = 1 };
static const char FORMAT_KEY[] = "saltus_state";

bool layout_is_given(const Run *run, int variable) {
    const Variable *own = &run->scenario->variables[variable];
    return run->given[variable] ||
           (own->initial != NO_NODE && names_overridden(run->scenario, own->name));
}

static void layout_values(Codec *codec, Saved *head) {
    const Scenario *scenario = codec->run->scenario;
    const char *const *names = codec->variables.texts.items;
    codec_enter(codec, "values");
    for (int i = 1; i < scenario->variable_count; i++) {
        codec_value(codec, names[i], &head->values[i]);
        codec_require(codec, !isnan(head->values[i]) || graph_moves(scenario->graph, i), names[i],
                      "is not a number");
    }
    codec_leave(codec);
    codec_enter(codec, "given");
    for (int i = 1; i < scenario->variable_count; i++) {
        codec_number(codec, names[i], &head->given[i], NAN);
    }
    codec_leave(codec);
}

/* An expression for an input is compiled into the model, so a file cannot bring it back. */
static void layout_inputs(Codec *codec) {
    const Scenario *scenario = codec->run->scenario;
    codec_enter(codec, "given_inputs");
    for (int i = 0; i < scenario->info.variable_count; i++) {
        const char *name = scenario->columns[i].name;
        if (scenario->columns[i].kind != SALTUS_INPUT) {
            continue;
        }
        bool now = names_overridden(scenario, name);
        bool then = now;
        codec_flag(codec, name, &then);
        if (then && !now) {
            codec->fault = arena_format(
                codec->arena, "the saved run had the input '%s' set; set it again to go on", name);
        }
    }
    codec_leave(codec);
}

void layout_head(Codec *codec, Saved *head) {
    const char *digest = head->digest;
    codec_integer(codec, FORMAT_KEY, &(int){FORMAT}, 1, FORMAT);
    codec_text(codec, "scenario", &digest);
    if (!codec->fault && strcmp(digest, head->digest) != 0) {
        codec->fault = "the state was saved from another scenario, or this one has been edited "
                       "outside its `run` section. To change a parameter, set it for the run";
    }
    codec_value(codec, "from", &head->from);
    codec_value(codec, "t", &head->t);
    codec_flag(codec, "backward", &head->backward);
    double span = head->backward ? head->from - head->t : head->t - head->from;
    codec_require(codec, span >= 0 && isfinite(span), "t", "is no time of a run from 'from'");
    codec_name(codec, "mode", &codec->modes, &head->mode);
    codec_require(codec, head->mode >= 0, "mode", "is missing");
    layout_values(codec, head);
    layout_inputs(codec);
}

typedef struct {
    Run *run;
    const char *text;
    size_t length;
    FILE *file;
    Saved *head;
} Job;

static Saved *create_head(Reader *reader, const Scenario *scenario) {
    Saved *head = ARENA_NEW(reader->arena, Saved, 1);
    head->arena = reader->arena;
    head->digest = tree_digest(reader, scenario);
    head->values = ARENA_NEW(reader->arena, double, scenario->variable_count);
    head->given = ARENA_NEW(reader->arena, double, scenario->variable_count);
    head->wanted = ARENA_NEW(reader->arena, double, scenario->variable_count);
    return head;
}

static void read_head(Reader *reader, void *context) {
    Job *job = context;
    Saved *head = create_head(reader, job->run->scenario);
    head->root = tree_read(reader, job->text, job->length);
    head->text = arena_string(reader->arena, job->text, job->length);
    head->length = job->length;
    job->head = head;
    reader->source = NULL;
    const Tree *format = tree_member(&head->root, FORMAT_KEY);
    if (!format) {
        refuse(reader, (Position){0}, "this is not a saved state: it has no '%s'", FORMAT_KEY);
    }
    if (format->number > FORMAT) {
        refuse(reader, (Position){0},
               "the state is saved in format %g, and this release reads up to %d; use a newer one",
               format->number, FORMAT);
    }
    Codec *codec = codec_open(reader->scratch, job->run, &head->root, NULL);
    layout_head(codec, head);
    if (codec->fault) {
        refuse(reader, (Position){0}, "%s", codec->fault);
    }
}

Saved *saved_read(Run *run, const char *text, size_t length, saltus_error **error) {
    Job job = {run, text, length, NULL, NULL};
    if (reader_run(read_head, &job, error)) {
        return job.head;
    }
    /* The parser's advice is about scenarios, so only its first line is passed on. */
    if (!job.head && error && saltus_error_code(*error) == SALTUS_ERROR_INPUT) {
        saltus_error *cause = *error;
        const char *why = saltus_error_message(cause);
        error_set(error, SALTUS_ERROR_INPUT, "this is not a saved state, or it is damaged (%.*s)",
                  (int)strcspn(why, ";\n"), why);
        saltus_error_free(cause);
    }
    return NULL;
}

void saved_free(Saved *saved) {
    if (saved) {
        arena_destroy(saved->arena);
    }
}

static void write_all(Reader *reader, void *context) {
    const Job *job = context;
    Run *run = job->run;
    Saved *head = create_head(reader, run->scenario);
    stage_store(run);
    stage_store_scales(run);
    head->from = run_user_time(run, run->settings.from);
    head->t = run_user_time(run, run->t);
    head->backward = run->automaton->direction < 0;
    head->mode = run->stage->mode->plan.index;
    head->values = run->frame;
    for (int i = 1; i < run->scenario->variable_count; i++) {
        const Saved *earlier = run->saved;
        if (earlier) {
            head->given[i] =
                same_side(earlier->wanted[i], earlier->values[i]) ? earlier->given[i] : NAN;
        } else {
            head->given[i] = layout_is_given(run, i) ? run->initial[i] : NAN;
        }
    }
    Codec *codec = codec_open(reader->scratch, run, NULL, job->file);
    layout_head(codec, head);
    layout_slides(codec, run->stage->mode->plan.index);
    layout_far_values(codec, run->stage);
    layout_accuracy(codec);
    layout_memory(codec);
    codec_leave(codec);
}

bool saved_write(Run *run, FILE *file, saltus_error **error) {
    Arena *arena = reader_run(write_all, &(Job){.run = run, .file = file}, error);
    arena_destroy(arena);
    return arena != NULL;
}
