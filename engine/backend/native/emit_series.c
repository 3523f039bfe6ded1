/* series_interpret for one plan: a function for one order, which is unrolled if it is small. */
#include "backend/native/emit.h"

enum {
    UNROLLED_ORDERS = 26,
    MOST_UNROLLED_COST = 160,
    BUNDLE_COST = 24,
};

int emit_series_cost(const SeriesPlan *plan) {
    return 2 * series_column_count(plan) + plan->summand_count + BUNDLE_COST * plan->bundle_count;
}

/* The compilers' own header for vector instructions takes longer to read than a model to compile.
 */
static void emit_arithmetic(Text *text, bool fused) {
    text_add(text,
             "#define INLINE static inline __attribute__((always_inline))\n"
             "typedef double V2 __attribute__((vector_size(16), may_alias));\n"
             "typedef double V4 __attribute__((vector_size(32), may_alias));\n"
             "#define F1(a, b, c) %s\n",
             fused ? "__builtin_fma(a, b, c)" : "((a) * (b) + (c))");
    if (fused) {
        text_add(text, "#if defined(__x86_64__) && defined(__FMA__)\n"
                       "#define F2 __builtin_ia32_vfmaddpd\n"
                       "#define F4 __builtin_ia32_vfmaddpd256\n"
                       "#else\n"
                       "#define LANE(a, b, c, i) F1((a)[i], (b)[i], (c)[i])\n"
                       "#define F2(...) (V2){LANE(__VA_ARGS__, 0), LANE(__VA_ARGS__, 1)}\n"
                       "#define F4(...) (V4){LANE(__VA_ARGS__, 0), LANE(__VA_ARGS__, 1), \\\n"
                       "                     LANE(__VA_ARGS__, 2), LANE(__VA_ARGS__, 3)}\n"
                       "#endif\n");
    } else {
        text_add(text, "#define F2 F1\n#define F4 F1\n");
    }
}

static void emit_convolution(Text *text, int width, bool unrolled) {
    text_add(text,
             "INLINE void convolve%d(const V%d *left, int k, int reach, V%d *result) {\n"
             "  const V%d *right = left + %d;\n"
             "  V%d low = {0}, high = {0};\n"
             "  int middle = k / 2 < reach ? k / 2 : reach;\n"
             "#pragma GCC unroll %d\n"
             "  for (int j = middle; j > 0; j--) {\n"
             "    low = F%d(left[j], right[k - j], low);\n"
             "    if (k - j > j && k - j <= reach) high = F%d(left[k - j], right[j], high);\n"
             "  }\n"
             "  *result = low + high;\n"
             "}\n",
             width, width, width, width, SALTUS_MAX_DEGREE + 1, width, unrolled ? 16 : 1, width,
             width);
}

static int width_of(const Bundle *bundle) {
    return bundle->lanes > 2 ? 4 : 2;
}

static void emit_weighing(Text *text, const Bundle *bundle, const char *weight) {
    bool any = false;
    for (int lane = 0; lane < bundle->lanes; lane++) {
        any = any || bundle->weighted[lane] != 0;
    }
    if (!any) {
        return;
    }
    text_add(text, " * (V%d){", width_of(bundle));
    for (int lane = 0; lane < width_of(bundle); lane++) {
        text_add(text, "%s, ", bundle->weighted[lane] != 0 ? weight : "1");
    }
    text_add(text, "}");
}

static void emit_bundle_sum(Text *text, const SeriesPlan *plan, int index) {
    const Bundle *bundle = &plan->bundles[index];
    int width = width_of(bundle);
    text_add(text, "  V%d m%d, *h%d = (V%d *)(history + %d);\n", width, index, index, width,
             index * BUNDLE_HISTORY);
    text_add(text, "  convolve%d(h%d, k, %d, &m%d);\n", width, index, bundle->reach, index);
    text_add(text, "  m%d = m%d", index, index);
    emit_weighing(text, bundle, "inverse");
    text_add(text, ";\n");
    for (int lane = 0; lane < bundle->lanes; lane++) {
        text_add(text, "  double s%d = m%d[%d];\n", series_lane_slot(plan, index, lane), index,
                 lane);
    }
}

static void emit_lanes(Text *text, const Bundle *bundle, const int32_t *slots) {
    text_add(text, "(V%d){", width_of(bundle));
    for (int lane = 0; lane < bundle->lanes; lane++) {
        text_add(text, "s%d, ", slots[lane]);
    }
    text_add(text, "}");
}

static void emit_bundle_memory(Text *text, const Bundle *bundle, int index) {
    text_add(text, "  h%d[k] = ", index);
    emit_lanes(text, bundle, bundle->left);
    emit_weighing(text, bundle, "k");
    text_add(text, ";\n  h%d[k + %d] = ", index, SALTUS_MAX_DEGREE + 1);
    emit_lanes(text, bundle, bundle->right);
    text_add(text, ";\n");
}

/* With a factor of 1 or -1 the product is exact, so a plain sum rounds as the fused one does. */
static void emit_summand(Text *text, int result, Summand summand, bool first) {
    const char *sign = summand.factor == VALUE_ONE ? "+" : "-";
    if (summand.factor < FIRST_HELD_VALUE) {
        text_add(text, first ? "  double s%d = %ss%d;\n" : "  s%d %s= s%d;\n", result, sign,
                 summand.slot);
    } else if (first) {
        text_add(text, "  double s%d = v[%d] * s%d;\n", result, summand.factor, summand.slot);
    } else {
        text_add(text, "  s%d = F1(v[%d], s%d, s%d);\n", result, summand.factor, summand.slot,
                 result);
    }
}

static void emit_rule(Text *text, const SeriesPlan *plan, int index) {
    Rule rule = plan->rules[index];
    const Summand *summands = &plan->summands[rule.first];
    int result = series_rule_slot(plan, index);
    if (rule.condition >= 0) {
        text_add(text, "  double s%d = v[%d] == 0 ? s%d : s%d;\n", result, rule.condition,
                 summands[1].slot, summands[0].slot);
        return;
    }
    for (int i = 0; i < rule.count; i++) {
        emit_summand(text, result, summands[i], i == 0);
    }
}

/* The function returns whether the order is the last. `rates` passes from one order to the next. */
static void emit_order(Text *text, const SeriesPlan *plan) {
    int columns = series_column_count(plan);
    text_add(
        text,
        "INLINE int one_order(int k, int order, const double *v, double scale, double *rates,\n"
        "                     double *row, double *history) {\n"
        "  double inverse = 1.0 / k, step = scale * inverse;\n"
        "  double s%d = 0, s%d = k == 1 ? scale : 0;\n",
        ZERO_SLOT, TIME_SLOT);
    for (int i = 0; i < plan->size; i++) {
        text_add(text, "  double s%d = row[%d] = rates[%d] * step;\n", FIRST_UNKNOWN_SLOT + i, i,
                 i);
    }
    text_add(text, "%s", columns == plan->size ? "  if (k == order) return 1;\n" : "");
    for (int i = 0; i < plan->bundle_count; i++) {
        emit_bundle_sum(text, plan, i);
    }
    for (int i = 0; i < plan->rule_count; i++) {
        emit_rule(text, plan, i);
    }
    for (int i = 0; i < columns; i++) {
        text_add(text, "  %s[%d] = s%d;\n", i < plan->size ? "rates" : "row", i, plan->columns[i]);
    }
    /* Else the compiler keeps the whole history in registers, and spills it: a third slower. */
    text_add(text, "  __asm__ volatile(\"\" ::: \"memory\");\n");
    for (int i = 0; i < plan->bundle_count; i++) {
        emit_bundle_memory(text, &plan->bundles[i], i);
    }
    text_add(text, "  return k == order;\n}\n");
}

static int unrolled_orders(const SeriesPlan *plan) {
    if (emit_series_cost(plan) > MOST_UNROLLED_COST) {
        return 0;
    }
    return plan->exact_degree ? plan->exact_degree : UNROLLED_ORDERS;
}

void emit_series(Text *text, const SeriesPlan *plan) {
    int unrolled = unrolled_orders(plan);
    emit_arithmetic(text, plan->fused);
    emit_convolution(text, 2, unrolled > 0);
    emit_convolution(text, 4, unrolled > 0);
    emit_order(text, plan);
    text_add(text,
             "#define ORDER(k) one_order(k, order, v, scale, rates, c + (k) * %d, history)\n"
             "void series(const double *v, double scale, int order, double *c, double *history) {\n"
             "  double rates[%d] = {",
             plan->stride, plan->size + 1);
    for (int i = 0; i < plan->size; i++) {
        text_add(text, "v[%d], ", plan->held->output_count + i);
    }
    text_add(text, "0};\n");
    for (int k = 1; k <= unrolled; k++) {
        text_add(text, "  if (ORDER(%d)) return;\n", k);
    }
    text_add(text, "  for (int k = %d; !ORDER(k); k++) {}\n}\n", unrolled + 1);
}
