#include "fmu/export/description.h"

#include "output/text/number.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *causality, *variability, *initial;
    bool has_start;
} KINDS[] = {
    [PORT_PARAMETER] = {"parameter", "tunable", "exact", true},
    [PORT_DERIVED] = {"calculatedParameter", "tunable", "calculated", false},
    [PORT_SIZE] = {"local", "constant", "exact", true},
    [PORT_INPUT] = {"input", "continuous", NULL, true},
    [PORT_STATE] = {"output", "continuous", "exact", true},
    [PORT_HELD] = {"output", "discrete", "exact", true},
    [PORT_COMPUTED] = {"output", "continuous", "calculated", false},
    [PORT_TIME] = {"independent", "continuous", NULL, false},
    [PORT_MODE] = {"output", "discrete", "calculated", false},
    [PORT_EVENT_COUNT] = {"output", "discrete", "calculated", false},
    [PORT_EVENT_TIME] = {"output", "discrete", "calculated", false},
};

/* XML has no way to write most control characters, nor U+FFFE and U+FFFF. */
static void put_text(FILE *file, const char *text) {
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (at[0] == 0xef && at[1] == 0xbf && at[2] >= 0xbe) {
            at += 2;
        } else if (strchr("&<>\"", *at)) {
            fprintf(file, "&#%d;", *at);
        } else {
            fputc(*at < ' ' ? ' ' : *at, file);
        }
    }
}

/* Left out if it is NULL or empty. */
static void put_attribute(FILE *file, const char *key, const char *text) {
    if (text && *text) {
        fprintf(file, " %s=\"", key);
        put_text(file, text);
        fputc('"', file);
    }
}

static void put_number(FILE *file, const char *key, double value) {
    char text[NUMBER_SIZE];
    number_format(text, value);
    put_attribute(file, key, isinf(value) ? (value > 0 ? "INF" : "-INF") : text);
}

/* A name of the model's own takes precedence. */
static void put_free_name(const Description *self, FILE *file, const char *word) {
    char name[64] = {0};
    size_t length = (size_t)snprintf(name, sizeof name, "%s", word);
    while (saltus_model_find(self->ports.model, name) >= 0 && length + 1 < sizeof name) {
        name[length++] = '_';
    }
    put_attribute(file, "name", name);
}

static void put_modes(const Description *self, FILE *file, int port) {
    const saltus_model *model = self->ports.model;
    const saltus_variable_info *part = saltus_model_variable(model, port);
    fputs(" description=\"", file);
    for (int i = 0; i < (part ? part->mode_count : saltus_model_describe(model)->mode_count); i++) {
        fprintf(file, "%s%d: ", i ? ", " : "", i);
        put_text(file, part ? part->modes[i] : saltus_model_mode(model, i)->name);
    }
    fputc('"', file);
}

static const char *unit_of(const Description *self, int port) {
    const saltus_variable_info *variable = saltus_model_variable(self->ports.model, port);
    PortKind kind = port_kind(&self->ports, port);
    return port_is_integer(kind) ? ""
           : variable            ? variable->unit
                                 : saltus_model_describe(self->ports.model)->time_unit;
}

static bool is_first_with_unit(const Description *self, int port) {
    const char *unit = unit_of(self, port);
    for (int i = port - 1; *unit && i >= 0; i--) {
        if (strcmp(unit, unit_of(self, i)) == 0) {
            return false;
        }
    }
    return *unit;
}

/* A scenario's units are labels, so they have no definition in base units. */
static void put_units(const Description *self, FILE *file) {
    int count = 0;
    for (int i = 0; i < self->ports.count; i++) {
        if (is_first_with_unit(self, i)) {
            fputs(count++ ? "    <Unit" : "  <UnitDefinitions>\n    <Unit", file);
            put_attribute(file, "name", unit_of(self, i));
            fputs("/>\n", file);
        }
    }
    fputs(count ? "  </UnitDefinitions>\n" : "", file);
}

/* The brackets keep these apart from any variable of the model or of its parts. */
static void put_event_name(const Description *self, FILE *file, int own, PortKind kind) {
    fputs(kind == PORT_EVENT_COUNT ? " name=\"count(" : " name=\"time(", file);
    put_text(file, own < AT_NAMED_EVENTS ? "" : self->ports.events[(own - AT_NAMED_EVENTS) / 2]);
    fputs(")\"", file);
    fprintf(file, " description=\"%s %s\"",
            kind == PORT_EVENT_COUNT ? "The number of firings of"
                                     : "The time of the last firing of",
            own < AT_NAMED_EVENTS ? "any event" : "this event");
}

static void put_name(const Description *self, FILE *file, int port, PortKind kind) {
    int own = port - self->ports.variable_count;
    if (own < 0) {
        put_attribute(file, "name", saltus_model_variable(self->ports.model, port)->name);
    } else if (own < AT_ALL_EVENTS) {
        put_free_name(self, file, own == AT_TIME ? "time" : "mode");
    } else {
        put_event_name(self, file, own, kind);
    }
    if (kind == PORT_MODE) {
        put_modes(self, file, port);
    }
}

static void put_variable(const Description *self, FILE *file, int port) {
    PortKind kind = port_kind(&self->ports, port);
    bool integer = port_is_integer(kind);
    fprintf(file, "    <%s", self->version == 2 ? "ScalarVariable" : integer ? "Int32" : "Float64");
    put_name(self, file, port, kind);
    fprintf(file, " valueReference=\"%d\"", port);
    put_attribute(file, "causality", KINDS[kind].causality);
    put_attribute(file, "variability", KINDS[kind].variability);
    put_attribute(file, "initial", KINDS[kind].initial);
    if (self->version == 2) {
        fputs(integer ? "><Integer" : "><Real", file);
    }
    put_attribute(file, "unit", unit_of(self, port));
    if (KINDS[kind].has_start) {
        put_number(file, "start", isnan(self->start->values[port]) ? 0 : self->start->values[port]);
    }
    fputs(self->version == 2 ? "/></ScalarVariable>\n" : "/>\n", file);
}

static bool is_output(PortKind kind) {
    return strcmp(KINDS[kind].causality, "output") == 0;
}

static bool is_initial_unknown(PortKind kind) {
    return KINDS[kind].initial && !KINDS[kind].has_start;
}

static void put_unknowns(const Description *self, FILE *file, const char *tag,
                         bool (*belongs)(PortKind kind)) {
    if (self->version == 2) {
        fprintf(file, "    <%ss>\n", tag);
    }
    for (int i = 0; i < self->ports.count; i++) {
        if (belongs(port_kind(&self->ports, i)) && self->version == 2) {
            fprintf(file, "      <Unknown index=\"%d\"/>\n", i + 1);
        } else if (belongs(port_kind(&self->ports, i))) {
            fprintf(file, "    <%s valueReference=\"%d\"/>\n", tag, i);
        }
    }
    if (self->version == 2) {
        fprintf(file, "    </%ss>\n", tag);
    }
}

static void put_head(const Description *self, FILE *file) {
    const saltus_model_info *info = saltus_model_describe(self->ports.model);
    char token[TOKEN_SIZE];
    ports_token(&self->ports, token);
    fprintf(file,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<fmiModelDescription fmiVersion=\"%d.0\" generationTool=\"Saltus %s\"",
            self->version, saltus_version());
    put_attribute(file, "modelName", *info->name ? info->name : self->identifier);
    put_attribute(file, "description", info->description);
    put_attribute(file, self->version == 2 ? "guid" : "instantiationToken", token);
    fprintf(file,
            ">\n  <CoSimulation modelIdentifier=\"%s\" "
            "canHandleVariableCommunicationStepSize=\"true\" %s/>\n",
            self->identifier,
            self->version == 2 ? "canGetAndSetFMUstate=\"true\" canSerializeFMUstate=\"true\" "
                                 "canNotUseMemoryManagementFunctions=\"true\""
                               : "canGetAndSetFMUState=\"true\" canSerializeFMUState=\"true\" "
                                 "mightReturnEarlyFromDoStep=\"true\" hasEventMode=\"true\"");
    put_units(self, file);
    fputs("  <LogCategories>\n"
          "    <Category name=\"logEvents\"/>\n"
          "    <Category name=\"logStatusWarning\"/>\n"
          "    <Category name=\"logStatusError\"/>\n"
          "  </LogCategories>\n",
          file);
}

void description_write(const Description *self, FILE *file) {
    put_head(self, file);
    fputs("  <DefaultExperiment", file);
    put_number(file, "startTime", self->start->from);
    put_number(file, "stopTime", self->start->until);
    put_number(file, "tolerance", self->start->rtol);
    put_number(file, "stepSize", self->start->sample);
    fputs("/>\n  <ModelVariables>\n", file);
    for (int i = 0; i < self->ports.count; i++) {
        put_variable(self, file, i);
    }
    fputs("  </ModelVariables>\n  <ModelStructure>\n", file);
    put_unknowns(self, file, "Output", is_output);
    put_unknowns(self, file, "InitialUnknown", is_initial_unknown);
    fputs("  </ModelStructure>\n</fmiModelDescription>\n", file);
}
