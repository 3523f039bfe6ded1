/* A model's automaton, for Graphviz. */
#include "saltus/output.h"

#include "output/report/text.h"
#include "output/stream.h"

/* Inside a quoted string. Graphviz also reads HTML entities there. */
static void write_quoted(FILE *file, const char *text) {
    while (*text) {
        int length = printable_length(text);
        if (length == 0) {
            fputc(' ', file);
        } else if (*text == '"' || *text == '\\') {
            fprintf(file, "\\%c", *text);
        } else if (*text == '&') {
            fputs("&amp;", file);
        } else {
            fwrite(text, 1, (size_t)length, file);
        }
        text += length ? length : 1;
    }
}

static void write_event(FILE *file, int mode, const saltus_event_info *event) {
    bool in_part = event->part_mode >= 0;
    fprintf(file, in_part ? "  m%d_%d" : "  m%d", in_part ? event->part : mode, event->part_mode);
    if (event->stops) {
        fputs(" -> stop [label=\" ", file);
    } else if (event->part >= 0) {
        fprintf(file, " -> m%d_%d [label=\" ", event->part, event->part_target);
    } else {
        fprintf(file, " -> m%d [label=\" ", event->target);
    }
    write_quoted(file, event->name);
    fprintf(file, " (%s) \\n ", event->classes);
    write_quoted(file, event->trigger);
    fputs(" \"];\n", file);

    if (event->zeno_classes) {
        fprintf(file, "  m%d -> m%d [style=dashed, label=\" ", mode, event->zeno_target);
        write_quoted(file, event->name);
        fprintf(file, ".zeno (%s) \"];\n", event->zeno_classes);
    }
}

static void write_part_modes(FILE *file, const saltus_model *model) {
    const saltus_variable_info *part;
    for (int i = 0; (part = saltus_model_variable(model, i)); i++) {
        for (int m = 0; m < part->mode_count; m++) {
            fprintf(file, "  m%d_%d [label=\"", i, m);
            write_quoted(file, part->name);
            fputc('.', file);
            write_quoted(file, part->modes[m]);
            fputs("\"];\n", file);
        }
    }
}

bool saltus_write_dot(const saltus_model *model, FILE *file, saltus_error **error) {
    const saltus_model_info *info = saltus_model_describe(model);
    fputs("digraph automaton {\n  rankdir=LR;\n  fontname=Helvetica;\n  labelloc=t;\n  label=\"",
          file);
    write_quoted(file, info->name);
    fputs("\";\n  node [shape=box, style=rounded, fontname=Helvetica];\n"
          "  edge [fontname=Helvetica, fontsize=10];\n  start [shape=point, width=0.12];\n",
          file);
    fprintf(file, "  start -> m%d;\n", info->start_mode);

    write_part_modes(file, model);
    bool stops = false;
    for (int m = 0; m < info->mode_count; m++) {
        const saltus_mode_info *mode = saltus_model_mode(model, m);
        fprintf(file, "  m%d [label=\"", m);
        write_quoted(file, mode->name);
        fputs("\"];\n", file);
        for (int e = 0; e < mode->event_count; e++) {
            const saltus_event_info *event = saltus_model_event(model, m, e);
            if (m == 0 || event->part_mode < 0) {
                write_event(file, m, event);
            }
            stops |= event->stops;
        }
    }
    if (stops) {
        fputs("  stop [shape=point, width=0.12, peripheries=2];\n", file);
    }
    fputs("}\n", file);
    return stream_conclude(file, true, error);
}
