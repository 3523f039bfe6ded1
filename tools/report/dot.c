#include "report/report.h"
#include "report/text.h"

/* Inside a quoted string. Graphviz also reads HTML entities there. */
static void write_quoted(FILE *out, const char *text) {
    while (*text) {
        int length = printable_length(text);
        if (length == 0) {
            fputc(' ', out);
        } else if (*text == '"' || *text == '\\') {
            fprintf(out, "\\%c", *text);
        } else if (*text == '&') {
            fputs("&amp;", out);
        } else {
            fwrite(text, 1, (size_t)length, out);
        }
        text += length ? length : 1;
    }
}

static void write_event(FILE *out, int mode, const saltus_event_info *event) {
    if (event->stops) {
        fprintf(out, "  m%d -> stop [label=\" ", mode);
    } else {
        fprintf(out, "  m%d -> m%d [label=\" ", mode, event->target);
    }
    write_quoted(out, event->name);
    fprintf(out, " (%s) \\n ", event->classes);
    write_quoted(out, event->trigger);
    fputs(" \"];\n", out);

    if (event->zeno_classes) {
        fprintf(out, "  m%d -> m%d [style=dashed, label=\" ", mode, event->zeno_target);
        write_quoted(out, event->name);
        fprintf(out, ".zeno (%s) \"];\n", event->zeno_classes);
    }
}

bool report_write_dot(const saltus_model *model, FILE *out) {
    const saltus_model_info *info = saltus_model_describe(model);
    fputs("digraph automaton {\n  rankdir=LR;\n  fontname=Helvetica;\n  labelloc=t;\n  label=\"",
          out);
    write_quoted(out, info->name);
    fputs("\";\n  node [shape=box, style=rounded, fontname=Helvetica];\n"
          "  edge [fontname=Helvetica, fontsize=10];\n  start [shape=point, width=0.12];\n",
          out);
    fprintf(out, "  start -> m%d;\n", info->start_mode);

    bool stops = false;
    for (int m = 0; m < info->mode_count; m++) {
        const saltus_mode_info *mode = saltus_model_mode(model, m);
        fprintf(out, "  m%d [label=\"", m);
        write_quoted(out, mode->name);
        fputs("\"];\n", out);
        for (int e = 0; e < mode->event_count; e++) {
            const saltus_event_info *event = saltus_model_event(model, m, e);
            write_event(out, m, event);
            stops |= event->stops;
        }
    }
    if (stops) {
        fputs("  stop [shape=point, width=0.12, peripheries=2];\n", out);
    }
    fputs("}\n", out);
    return !ferror(out);
}
