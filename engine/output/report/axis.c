#include "output/report/axis.h"

#include "output/text/number.h"

#include <math.h>
#include <stdlib.h>

static const double LARGEST = 1e300, SMALLEST = 1e-290;

static void choose_ticks(PlotAxis *axis, int wanted) {
    double rough = (axis->high - axis->low) / wanted;
    int power = (int)floor(log10(rough));
    double leading = rough / pow(10, power);
    int multiple = leading < 1.5 ? 1 : leading < 3.2 ? 2 : leading < 7 ? 5 : 10;
    double step = multiple * pow(10, power);

    int size = (int)floor(log10(fmax(fabs(axis->low), fabs(axis->high))));
    axis->exponent = size < -3 || size > 4 ? size : 0;

    long long last = (long long)floor(axis->high / step + 1e-9);
    for (long long k = (long long)ceil(axis->low / step - 1e-9);
         k <= last && axis->tick_count < MAX_TICKS; k++) {
        /* By way of text, to get the double whose shortest form is the round number. */
        char text[NUMBER_SIZE];
        snprintf(text, sizeof text, "%llde%d", k * multiple, power - axis->exponent);
        axis->labels[axis->tick_count] = strtod(text, NULL);
        axis->ticks[axis->tick_count++] = (double)k * step;
    }
}

PlotAxis axis_create(double low, double high, double resolution, double margin, int wanted_ticks) {
    if (!(low <= high)) {
        low = high = 0;
    }
    low = fmin(fmax(low, -LARGEST), LARGEST);
    high = fmin(fmax(high, -LARGEST), LARGEST);
    double size = fmax(fabs(low), fabs(high));
    double padding = margin * (high - low);
    if (size < SMALLEST) {
        padding = 1;
    } else if (high - low < resolution * size) {
        padding = resolution * size;
    }
    PlotAxis axis = {.low = low - padding, .high = high + padding};
    choose_ticks(&axis, wanted_ticks);
    return axis;
}

double axis_place(const PlotAxis *axis, double value) {
    double share = (value - axis->low) / (axis->high - axis->low);
    return axis->start + fmin(fmax(share, 0), 1) * (axis->end - axis->start);
}

void axis_write_tick(const PlotAxis *axis, int tick, FILE *out) {
    fputs(axis->labels[tick] < 0 ? "−" : "", out);
    number_write(out, fabs(axis->labels[tick]));
}

void axis_write_factor(const PlotAxis *axis, FILE *out) {
    if (axis->exponent != 0) {
        fprintf(out, "10<tspan dy=\"-3.5\" font-size=\"6.5\">%s%d</tspan>",
                axis->exponent < 0 ? "−" : "", abs(axis->exponent));
    }
}
