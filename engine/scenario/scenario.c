#include "scenario/loader.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    const char *text; /* NULL to read the file `name` */
    size_t length;
    const saltus_override *overrides;
    size_t override_count;
    Scenario *scenario;
    const saltus_text *texts;
    size_t text_count;
} LoadRequest;

const char *keep_text(Loader *loader, const char *text) {
    return arena_string(loader->arena, text, strlen(text));
}

static uint64_t hash_text(uint64_t hash, const char *text) {
    return hash_bytes(hash, text, strlen(text));
}

static void open_source(Loader *loader, const LoadRequest *request) {
    Reader *reader = loader->reader;
    reader->texts = request->texts;
    reader->text_count = request->text_count;
    Source *source = request->text ? read_bytes(reader, loader->arena, request->name, request->text,
                                                request->length)
                                   : read_file(reader, loader->arena, request->name, NULL);
    if (!request->text && strcmp(request->name, "-") != 0) {
        LIST_PUSH(loader->arena, reader->files, source->name);
    }
    uint64_t fingerprint = hash_text(0, source->text);
    saltus_override *kept = ARENA_NEW(loader->arena, saltus_override, request->override_count);
    for (size_t i = 0; i < request->override_count; i++) {
        kept[i].name = keep_text(loader, request->overrides[i].name);
        kept[i].text = keep_text(loader, request->overrides[i].text);
        fingerprint = hash_text(hash_text(fingerprint, kept[i].name), kept[i].text);
    }
    source->overrides = kept;
    source->override_count = request->override_count;
    loader->scenario->source = reader->source = source;
    reader->fingerprint = fingerprint;
    loader->scenario->info.text = source->text;
}

static void read_and_parse(Loader *loader) {
    read_top_level(loader, document_read(loader->reader));
    expand_scenario(loader);
    declare_shared_names(loader);
    draft_modes(loader);
    check_declared_states(loader);
    draft_events(loader);
    link_followers(loader);
    apply_overrides(loader);
    parse_shared_values(loader);
    declare_targets(loader);
}

/* The values come last, so that no number among them can change how the flows' nodes are
 * numbered. */
static void build(Loader *loader) {
    load_tables(loader);
    make_variables(loader);
    make_columns(loader);
    read_units(loader);
    build_signals(loader);
    build_modes(loader);
    check_declared_classes(loader);
    enter_mode(loader, &loader->drafts.items[loader->scenario->info.start_mode]);
    build_initial_values(loader);
    read_tableau(loader);
    build_run_section(loader);
    read_references(loader);
    check_sizes_are_not_set(loader);
}

static void load(Reader *reader, void *context) {
    LoadRequest *request = context;
    Loader *loader = ARENA_NEW(reader->scratch, Loader, 1);
    loader->reader = reader;
    loader->arena = reader->arena;
    loader->scratch = reader->scratch;
    loader->contact_index.arena = reader->scratch;
    for (size_t i = 0; i < sizeof loader->marks / sizeof *loader->marks; i++) {
        loader->marks[i].arena = reader->scratch;
    }
    loader->scenario = request->scenario = ARENA_NEW(reader->arena, Scenario, 1);
    open_source(loader, request);
    scope_start(&loader->scope, reader, graph_create(reader->arena, false));
    read_and_parse(loader);
    build(loader);
    stop_if_faulty(reader);
    graph_drop_index(loader->scope.graph);
    find_likely_mistakes(loader);
    publish(loader);
}

Scenario *scenario_load_file(const char *path, const saltus_override *overrides,
                             size_t override_count, saltus_error **error) {
    LoadRequest request = {.name = path, .overrides = overrides, .override_count = override_count};
    return reader_run(load, &request, error) ? request.scenario : NULL;
}

Scenario *scenario_load_string(const char *text, size_t length, const char *name,
                               const saltus_override *overrides, size_t override_count,
                               saltus_error **error) {
    name = name ? name : "<string>";
    LoadRequest request = {name,      text ? text : "", length,
                           overrides, override_count,   .texts = NULL};
    return reader_run(load, &request, error) ? request.scenario : NULL;
}

Scenario *scenario_load_texts(const saltus_text *texts, size_t count,
                              const saltus_override *overrides, size_t override_count,
                              saltus_error **error) {
    LoadRequest request = {texts[0].name, NULL, 0, overrides, override_count, NULL, texts, count};
    return reader_run(load, &request, error) ? request.scenario : NULL;
}

Scenario *scenario_with_targets(const Scenario *scenario, const char *const *equations, int count,
                                saltus_error **error) {
    const Source *source = scenario->source;
    size_t total = source->override_count + (size_t)count;
    saltus_override *overrides = calloc(total, sizeof *overrides);
    if (!overrides) {
        error_no_memory(error);
        return NULL;
    }
    for (size_t i = 0; i < total; i++) {
        overrides[i] =
            i < source->override_count
                ? source->overrides[i]
                : (saltus_override){TARGET_OVERRIDE, equations[i - source->override_count]};
    }
    Scenario *extended = scenario_load_string(source->text, strlen(source->text), source->name,
                                              overrides, total, error);
    free(overrides);
    return extended;
}

void scenario_free(Scenario *scenario) {
    if (scenario) {
        arena_destroy(scenario->arena);
    }
}

int scenario_find(const Scenario *scenario, const char *name) {
    return name_get(scenario->column_index, name);
}

char *scenario_complaint(const Scenario *scenario, Arena *arena, Position where,
                         const char *message) {
    return source_complaint(scenario->source, arena, where, message);
}

const char *scenario_event_extra(const Event *event) {
    return event->keeps_values      ? "'values: trigger'"
           : event->cancels         ? "'cancel'"
           : event->rank != NO_NODE ? "a priority that is not a constant"
           : event->reads_now       ? "'t == T' (which 'at: T' can replace)"
                                    : NULL;
}

const char *scenario_class_name(unsigned classes) {
#define WITH_P_I_S(last)                                                                           \
    "SE-P" last, "SE-I" last, "SE-P+SE-I" last, "SE-S" last, "SE-P+SE-S" last, "SE-I+SE-S" last,   \
        "SE-P+SE-I+SE-S" last
    static const char *const names[] = {
        "SE-O", WITH_P_I_S(""),      "SE-D",      WITH_P_I_S("+SE-D"),
        "SE-M", WITH_P_I_S("+SE-M"), "SE-D+SE-M", WITH_P_I_S("+SE-D+SE-M")};
#undef WITH_P_I_S
    return names[classes % (2 * CLASS_M)];
}
