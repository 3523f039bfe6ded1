#include "output/report/svg.h"

#include "output/report/text.h"
#include "output/text/number.h"

#include <math.h>

void svg_draw(FILE *out, const char *form, const double *numbers) {
    for (; *form; form++) {
        if (*form == '#') {
            number_write(out, round(*numbers++ * 100) / 100);
        } else {
            fputc(*form, out);
        }
    }
}

void svg_begin(FILE *out, const char *title, double height) {
    SVG_DRAW(out,
             "<svg xmlns='http://www.w3.org/2000/svg' width='#pt' height='#pt' viewBox='0 0 # #' "
             "font-family='Helvetica, Arial, sans-serif' font-size='8' stroke-linejoin='round'>\n",
             SVG_WIDTH, height, SVG_WIDTH, height);
    fputs("<title>", out);
    write_markup(out, title, 200);
    fputs("</title>\n<rect width='100%' height='100%' fill='white'/>\n", out);
}

static void end_with_name(FILE *out, const PlotAxis *axis, const char *name, double room) {
    fputs("<tspan font-style='italic'>", out);
    write_markup(out, name, (int)(room / 5));
    fputs("</tspan>", out);
    axis_write_factor(axis, out);
    fputs("</text>\n", out);
}

void svg_draw_frame(FILE *out, const PlotAxis *x, const PlotAxis *y, const char *name) {
    SVG_DRAW(
        out,
        "<rect x='#' y='#' width='#' height='#' fill='none' stroke='black' stroke-width='.5'/>\n",
        x->start, y->end, x->end - x->start, y->start - y->end);
    for (int i = 0; i < y->tick_count; i++) {
        double place = axis_place(y, y->ticks[i]);
        SVG_DRAW(out, "<path d='M# #h3M# #h-3' stroke='black' stroke-width='.5'/>", x->start, place,
                 x->end, place);
        SVG_DRAW(out, "<text x='#' y='#' text-anchor='end'>", x->start - 4, place + 2.8);
        axis_write_tick(y, i, out);
        fputs("</text>\n", out);
    }
    SVG_DRAW(out,
             "<text transform='translate(14 #) rotate(-90)' text-anchor='middle' font-size='9'>",
             (y->start + y->end) / 2);
    end_with_name(out, y, name, y->start - y->end);
    for (int i = 0; i < x->tick_count; i++) {
        double place = axis_place(x, x->ticks[i]);
        SVG_DRAW(out, "<path d='M# #v3M# #v-3' stroke='black' stroke-width='.5'/>\n", place, y->end,
                 place, y->start);
    }
}

void svg_draw_foot(FILE *out, const PlotAxis *x, double bottom, const char *name) {
    for (int i = 0; i < x->tick_count; i++) {
        SVG_DRAW(out, "<text x='#' y='#' text-anchor='middle'>", axis_place(x, x->ticks[i]),
                 bottom + 11);
        axis_write_tick(x, i, out);
        fputs("</text>\n", out);
    }
    SVG_DRAW(out, "<text x='#' y='#' text-anchor='middle' font-size='9'>", (x->start + x->end) / 2,
             bottom + 24);
    end_with_name(out, x, name, x->end - x->start);
}
