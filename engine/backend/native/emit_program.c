#include "backend/native/emit.h"

#include <string.h>

#define DECLARE_LIBM(op, name, ...) "double " #name "(double);\n"
#define CALL_LIBM(op, name, ...) [op] = #name "(A)",

/* The operations of op_apply, with A, B and C for the arguments. The compiler is told to treat
 * libm as unknown functions, so that it cannot replace a call by something that rounds otherwise.
 */
static const char *const LIBM_FORMS[OP_COUNT] = {SMOOTH_FUNCTIONS(CALL_LIBM)};
static const char *const FORMS[OP_COUNT] = {
    [OP_NEG] = "-A",
    [OP_SQUARE] = "A * A",
    [OP_SQRT] = "__builtin_sqrt(A)",
    [OP_FLOOR] = "__builtin_floor(A)",
    [OP_CEIL] = "__builtin_ceil(A)",
    [OP_ABS] = "__builtin_fabs(A)",
    [OP_SIGN] = "known(A, A, (A > 0) - (A < 0))",
    [OP_NOT] = "known(A, A, A == 0)",
    [OP_ADD] = "A + B",
    [OP_SUB] = "A - B",
    [OP_MUL] = "A * B",
    [OP_DIV] = "A / B",
    [OP_POW] = "known(A, B, pow(A, B))",
    [OP_ATAN2] = "atan2(A, B)",
    [OP_MIN] = "known(A, B, A < B ? A : B)",
    [OP_MAX] = "known(A, B, A < B ? B : A)",
    [OP_AT_LEAST] = "known(A, B, A < B ? B : A)",
    [OP_MOD] = "A - B * __builtin_floor(A / B)",
    [OP_LESS] = "known(A, B, A < B)",
    [OP_LESS_EQUAL] = "known(A, B, A <= B)",
    [OP_EQUAL] = "known(A, B, A == B)",
    [OP_NOT_EQUAL] = "known(A, B, A != B)",
    [OP_AND] = "A == 0 || B == 0 ? 0 : known(A, B, 1)",
    [OP_OR] = "A < 0 || A > 0 || B < 0 || B > 0 ? 1 : known(A, B, 0)",
    [OP_IF] = "known(A, A, A != 0 ? B : C)",
};

static const char *form_of(int op) {
    return FORMS[op] ? FORMS[op] : LIBM_FORMS[op];
}

void emit_preamble(Text *text) {
    text_add(text, "%s", SMOOTH_FUNCTIONS(DECLARE_LIBM));
    text_add(text, "double pow(double, double), atan2(double, double);\n"
                   "static inline double known(double a, double b, double value) {\n"
                   "  return __builtin_isunordered(a, b) ? __builtin_nan(\"\") : value;\n"
                   "}\n");
}

int emit_program_cost(const Program *program) {
    for (int i = 0; i < program->length; i++) {
        if (!form_of(program->code[i].op)) {
            return -1;
        }
    }
    return 1 + program->load_count + program->length + program->output_count;
}

/* `defined` holds the nodes that are local variables by now. */
static void emit_operand(Text *text, const Program *program, const NodeMap *defined, Node node) {
    const Term *term = graph_term(program->graph, node);
    if (node == TIME_NODE) {
        text_add(text, "t");
    } else if (node_map_get(defined, node) != NO_NODE) {
        text_add(text, "n%d", node_map_get(defined, node));
    } else if (term->op == OP_CONSTANT) {
        text_add_double(text, term->value);
    } else {
        text_add(text, "frame[%d]", node);
    }
}

static void emit_instruction(Text *text, const Program *program, const NodeMap *defined,
                             const Instruction *step) {
    const Node args[3] = {step->a, step->b, step->c};
    for (const char *form = form_of(step->op); *form;) {
        int plain = (int)strcspn(form, "ABC");
        text_add(text, "%.*s", plain, form);
        form += plain;
        if (*form) {
            emit_operand(text, program, defined, args[*form++ - 'A']);
        }
    }
}

void emit_program(Text *text, const Program *program, int number) {
    NodeMap defined = {.arena = arena_child(text->arena)};
    int locals = 0;
    text_add(text, "void p%d(const double *frame, double t, const double *y, double *out) {\n",
             number);
    for (int i = 0; i < program->load_count; i++) {
        text_add(text, "  double n%d = y[%d];\n", locals, program->loads[i].unknown);
        node_map_put(&defined, program->loads[i].node, locals++);
    }
    for (int i = 0; i < program->length; i++) {
        text_add(text, "  double n%d = ", locals);
        emit_instruction(text, program, &defined, &program->code[i]);
        text_add(text, ";\n");
        node_map_put(&defined, program->code[i].result, locals++);
    }
    for (int i = 0; i < program->output_count; i++) {
        text_add(text, "  out[%d] = ", i);
        emit_operand(text, program, &defined, program->outputs[i]);
        text_add(text, ";\n");
    }
    text_add(text, "}\n");
    arena_destroy(defined.arena);
}
