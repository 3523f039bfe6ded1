/* saltus export: a co-simulation FMU that holds the model and the engine. */
#include "cli/commands.h"
#include "command/load.h"
#include "command/message.h"
#include "command/output.h"
#include "fmu/export/binaries.h"
#include "fmu/export/description.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { IDENTIFIER_SIZE = 64 };

typedef struct {
    const CommandLine *given;
    saltus_model *source; /* as any command loads it */
    saltus_model *model;  /* as the FMU will load it */
    saltus_run *run;
    Bundle bundle;
    size_t bundle_size;
    Description description;
} Export;

static int put_files(const Export *self, FILE *file) {
    const saltus_model_info *info = saltus_model_describe(self->source);
    bundle_put(file, BUNDLE_TEXT, self->given->file, info->text, strlen(info->text));
    for (int i = 0; i < info->file_count; i++) {
        const char *name = info->files[i];
        const saltus_text *sent = sent_text(name);
        size_t size = 0;
        if (strcmp(name, self->given->file) == 0) {
            continue;
        }
        char *bytes = sent ? NULL : read_whole_file(name, &size);
        if (!sent && !bytes) {
            return complain(EXIT_FILE, "cannot read '%s': %s", name, strerror(errno));
        }
        bundle_put(file, BUNDLE_TEXT, name, sent ? sent->bytes : bytes, sent ? sent->length : size);
        free(bytes);
    }
    return EXIT_OK;
}

static void put_override(FILE *file, const char *name, const char *text) {
    bundle_put(file, BUNDLE_OVERRIDE, name, text, strlen(text));
}

/* Here the methods are overrides too, so that a plugin's path is refused. */
static int put_overrides(const CommandLine *given, FILE *file) {
    OverrideList list;
    int code = overrides_gather(&list, given);
    for (size_t i = 0; !code && i < list.count; i++) {
        put_override(file, list.items[i].name, list.items[i].text);
    }
    overrides_free(&list);
    static const char *const METHODS[][2] = {
        {"--solver", "run.solver"}, {"--locator", "run.locator"}, {"--native", "run.native"}};
    for (size_t i = 0; i < sizeof METHODS / sizeof *METHODS; i++) {
        const char *choice = arguments_value(given, METHODS[i][0]);
        if (choice) {
            put_override(file, METHODS[i][1], choice);
        }
    }
    put_override(file, "run.driven", "true");
    return code;
}

/* Returns false, and leaves no bytes, if memory ran out. */
static bool close_text(FILE *file, char **bytes) {
    bool whole = file && !ferror(file);
    if (!file || fclose(file) != 0 || !whole) {
        free(*bytes);
        *bytes = NULL;
    }
    return *bytes;
}

static int pack(Export *self) {
    char *bytes = NULL;
    FILE *file = open_memstream(&bytes, &self->bundle_size);
    int code = file ? put_files(self, file) : EXIT_OK;
    code = code || !file ? code : put_overrides(self->given, file);
    bool packed = close_text(file, &bytes) && bundle_parse(&self->bundle, bytes, self->bundle_size);
    return code || packed ? code : complain_of_memory();
}

static int try_start(Export *self) {
    const Bundle *bundle = &self->bundle;
    saltus_error *error = NULL;
    self->model = saltus_load_texts(bundle->texts, bundle->text_count, bundle->overrides,
                                    bundle->override_count, &error);
    self->run = self->model ? saltus_run_create(self->model, &error) : NULL;
    if (!self->run) {
        return complain_of_error(error);
    }
    saltus_status status = saltus_run_prepare(self->run);
    const saltus_result *start = self->description.start = saltus_run_result(self->run);
    if (status != SALTUS_RUNNING) {
        return complain_of_result(start);
    }
    if (start->until < start->from) {
        return complain(EXIT_USAGE, "an FMU cannot run backward; give an --until after the start");
    }
    return ports_create(&self->description.ports, self->model) ? EXIT_OK : complain_of_memory();
}

/* The standard wants a name of C. */
static void make_identifier(const char *path, char identifier[IDENTIFIER_SIZE]) {
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    snprintf(identifier, IDENTIFIER_SIZE, "%s%.*s", isalpha((unsigned char)*name) ? "" : "model_",
             (int)strcspn(name, "."), name);
    for (char *at = identifier; *at; at++) {
        if (!isalnum((unsigned char)*at)) {
            *at = '_';
        }
    }
}

static int write_fmu(const Export *self, FILE *file) {
    char *xml = NULL;
    size_t size = 0;
    FILE *text = open_memstream(&xml, &size);
    if (text) {
        description_write(&self->description, text);
    }
    Archive archive;
    if (!close_text(text, &xml) || !archive_open(&archive, file)) {
        free(xml);
        return complain_of_memory();
    }
    archive_add(&archive, "modelDescription.xml", xml, size);
    free(xml);
    archive_add(&archive, "resources/" FMU_BUNDLE, self->bundle.bytes, self->bundle_size);
    int code = binaries_add(&archive, self->description.version, self->description.identifier);
    return archive_close(&archive) || code ? code : complain_of_memory();
}

static int export_scenario(const CommandLine *given) {
    Output out = {.path = arguments_value(given, "--output"), .flag = "--output"};
    if (!out.path) {
        return complain(EXIT_USAGE, "export needs -o MODEL.fmu");
    }
    uint64_t version = 3;
    char identifier[IDENTIFIER_SIZE];
    make_identifier(out.path, identifier);
    int code = arguments_whole(given, "--fmi", 2, 3, &version);
    Export self = {.given = given,
                   .description = {.version = (int)version, .identifier = identifier}};
    code = code ? code : load_model(given, &self.source);
    code = code ? code : pack(&self);
    code = code ? code : try_start(&self);
    code = code ? code : outputs_open(&out, 1, saltus_model_describe(self.source));
    code = outputs_close(&out, 1, code ? code : write_fmu(&self, out.file));
    ports_free(&self.description.ports);
    saltus_run_free(self.run);
    saltus_model_free(self.model);
    saltus_model_free(self.source);
    bundle_free(&self.bundle);
    return code;
}

static const Option options[] = {
    {"--output", "FILE", "the FMU to write; required", "-o"},
    {"--fmi", "2|3", "the version of the standard; default 3", NULL},
    {"--set", "NAME=VALUE", "replace a parameter or an initial value; may be repeated", NULL},
    {"--from", "T", "the start time that the FMU proposes", NULL},
    {"--until", "T", "its stop time, likewise", NULL},
    {"--sample", "DT", "its communication step, likewise", NULL},
    {"--rtol", "TOL", "its relative tolerance, likewise", NULL},
    {"--atol", "TOL", "absolute tolerance", NULL},
    {"--solver", "NAME", "a built-in solver, with options after colons", NULL},
    {"--locator", "NAME", "a built-in event locator, likewise", NULL},
    {"--step", "H", "step of a fixed-step solver", NULL},
    {"--max-step", "H", "longest step of the other solvers", NULL},
    {"--native", "auto|on|off", "compile the model to machine code", NULL},
    {0},
};

const Command export_command = {
    "export", "Write an FMU for co-simulation in other tools.", true, {options}, export_scenario};
