#include "expr/program.h"

static Instruction instruction_for(const Graph *graph, Node node) {
    const Term *term = graph_term(graph, node);
    int arity = op_arity(term->op);
    return (Instruction){term->op, node, term->args[0], term->args[arity > 1],
                         term->args[arity > 2 ? 2 : 0]};
}

Program *program_build(ProgramBuilder *builder, const Node *outputs, int count) {
    Walk *walk = builder->walk;
    const Graph *graph = walk->graph;
    walk_reset(walk);
    for (int i = 0; i < count; i++) {
        walk_visit(walk, outputs[i], READS_MOVING);
    }
    int variables = 0;
    for (int i = 0; i < walk->order.count; i++) {
        variables += graph_term(graph, walk->order.items[i])->op == OP_VARIABLE;
    }
    Program *program = ARENA_NEW(builder->arena, Program, 1);
    Load *loads = ARENA_NEW(builder->arena, Load, variables);
    Instruction *code = ARENA_NEW(builder->arena, Instruction, walk->order.count - variables);
    for (int i = 0; i < walk->order.count; i++) {
        Node node = walk->order.items[i];
        int unknown = node_map_get(builder->unknowns, node);
        if (unknown >= 0) {
            loads[program->load_count++] = (Load){node, unknown};
        } else if (!graph_moves(graph, node)) {
            walk_visit(builder->held, node, 0);
        } else if (graph_term(graph, node)->op != OP_VARIABLE) {
            code[program->length++] = instruction_for(graph, node);
        }
    }
    program->graph = graph;
    program->loads = loads;
    program->code = code;
    program->outputs = arena_copy(builder->arena, outputs, (size_t)count, sizeof *outputs);
    program->output_count = count;
    return program;
}

Program *program_build_prelude(ProgramBuilder *builder) {
    const Walk *held = builder->held;
    Program *program = ARENA_NEW(builder->arena, Program, 1);
    Instruction *code = ARENA_NEW(builder->arena, Instruction, held->order.count);
    for (int i = 0; i < held->order.count; i++) {
        Node node = held->order.items[i];
        if (op_arity(graph_term(held->graph, node)->op) > 0) {
            code[program->length++] = instruction_for(held->graph, node);
        }
    }
    program->graph = held->graph;
    program->code = code;
    return program;
}

void frame_fill(const Graph *graph, double *frame, Node first) {
    for (Node node = first; node < graph->terms.count; node++) {
        frame[node] = graph_term(graph, node)->value;
    }
}

static double execute_rare(const Graph *graph, const Instruction *step, const double *frame) {
    const double x[3] = {frame[step->a], frame[step->b], frame[step->c]};
    return graph_apply(graph, graph_term(graph, step->result), x);
}

static inline double execute(const Graph *graph, const Instruction *step, const double *frame) {
    double a = frame[step->a];
    double b = frame[step->b];
    switch (step->op) {
    case OP_ADD:
        return a + b;
    case OP_SUB:
        return a - b;
    case OP_MUL:
    case OP_SQUARE:
        return a * b;
    case OP_DIV:
        return a / b;
    case OP_NEG:
        return -a;
    case OP_ABS:
        return fabs(a);
    case OP_IF:
        return isnan(a) ? a : a != 0 ? b : frame[step->c];
    case OP_SIN:
        return sin(a);
    case OP_COS:
        return cos(a);
    default:
        return execute_rare(graph, step, frame);
    }
}

void program_interpret(const Program *program, double *frame, double t, const double *y,
                       double *out) {
    frame[TIME_NODE] = t;
    for (int i = 0; i < program->load_count; i++) {
        frame[program->loads[i].node] = y[program->loads[i].unknown];
    }
    for (int i = 0; i < program->length; i++) {
        frame[program->code[i].result] = execute(program->graph, &program->code[i], frame);
    }
    for (int i = 0; i < program->output_count; i++) {
        out[i] = frame[program->outputs[i]];
    }
}
