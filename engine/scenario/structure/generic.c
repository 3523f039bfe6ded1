/* Exact tests for zero, by evaluation at an arbitrary point of a finite field. No rounding enters,
 * so a femtofarad beside a farad still counts, and 0.1 + 0.2 is 0.3. */
#include "scenario/structure/system.h"

#include <stdlib.h>

static const Modular PRIME = (UINT64_C(1) << 61) - 1;

Modular modular_sum(Modular a, Modular b) {
    return a + b >= PRIME ? a + b - PRIME : a + b;
}

Modular modular_product(Modular a, Modular b) {
    __extension__ unsigned __int128 product = (unsigned __int128)a * b;
    return modular_sum((Modular)product & PRIME, (Modular)(product >> 61));
}

Modular modular_negative(Modular a) {
    return a ? PRIME - a : 0;
}

/* By Fermat's theorem, exponents count modulo PRIME - 1. */
static Modular power(Modular base, int64_t exponent) {
    Modular result = 1;
    int64_t period = (int64_t)PRIME - 1;
    for (int64_t rest = (exponent % period + period) % period; rest > 0; rest /= 2) {
        result = rest % 2 ? modular_product(result, base) : result;
        base = modular_product(base, base);
    }
    return result;
}

Modular modular_inverse(Modular a) {
    return power(a, -1);
}

static Modular of_decimal(const char *text) {
    Modular digits = 0;
    int64_t decimals = 0;
    for (bool fraction = false; *text && *text != 'e' && *text != 'E'; text++) {
        if (*text != '.') {
            digits = modular_sum(modular_product(digits, 10), (Modular)(*text - '0'));
            decimals += fraction;
        }
        fraction |= *text == '.';
    }
    int64_t exponent = *text ? strtoll(text + 1, NULL, 10) % INT32_MAX : 0;
    return modular_product(digits, power(10, exponent - decimals));
}

static Modular of_double(double value) {
    int exponent;
    Modular digits = (Modular)ldexp(frexp(fabs(value), &exponent), 53);
    Modular size = modular_product(digits, power(2, exponent - 53));
    return value < 0 ? modular_negative(size) : size;
}

static Modular arbitrary(Node node) {
    uint64_t bits = (uint64_t)node + 1;
    for (int round = 0; round < 3; round++) {
        bits *= UINT64_C(0x9E3779B97F4A7C15);
        bits ^= bits >> 29;
    }
    return bits % PRIME;
}

static Modular evaluate(const Graph *graph, Node node, const Modular *values) {
    const Term *term = graph_term(graph, node);
    Modular a = op_arity(term->op) > 0 ? values[term->args[0]] : 0;
    Modular b = op_arity(term->op) > 1 ? values[term->args[1]] : 0;
    switch (term->op) {
    case OP_CONSTANT:
        return isfinite(term->value) ? of_double(term->value) : arbitrary(node);
    case OP_LITERAL:
        return of_decimal(graph->literals.items[term->index]);
    case OP_NEG:
        return modular_negative(a);
    case OP_SQUARE:
        return modular_product(a, a);
    case OP_ADD:
        return modular_sum(a, b);
    case OP_SUB:
        return modular_sum(a, modular_negative(b));
    case OP_MUL:
        return modular_product(a, b);
    case OP_DIV:
        return b ? modular_product(a, modular_inverse(b)) : arbitrary(node);
    default:
        return arbitrary(node);
    }
}

Modular generic_value(Loader *loader, Node node) {
    while (loader->generic.count <= node) {
        Modular value = evaluate(loader->scope.graph, loader->generic.count, loader->generic.items);
        LIST_PUSH(loader->scratch, loader->generic, value);
    }
    return loader->generic.items[node];
}

bool generic_equal(Loader *loader, Node a, Node b) {
    return generic_value(loader, a) == generic_value(loader, b);
}
