#include "scenario/check/order_conditions.h"

/* A rooted tree's weight at each stage, and the inverse of what the method must make of it. */
struct RootedTree {
    int order;
    int last_child; /* children are added in the order of the trees, so each tree is made once */
    double density;
    double weights[MAX_STAGES];
};

enum { CHECKED_ORDER = 8, TREE_COUNT = 200 }; /* the rooted trees with up to 8 nodes */

static RootedTree graft(const saltus_tableau *tableau, const RootedTree *trunk,
                        const RootedTree *child, int index) {
    RootedTree tree = {.order = trunk->order + child->order, .last_child = index};
    tree.density = trunk->density / trunk->order * tree.order * child->density;
    for (int i = 0; i < tableau->stages; i++) {
        double sum = 0;
        for (int j = 0; j < tableau->stages; j++) {
            sum += tableau->a[i * tableau->stages + j] * child->weights[j];
        }
        tree.weights[i] = trunk->weights[i] * sum;
    }
    return tree;
}

const RootedTree *make_trees(Arena *arena, const saltus_tableau *tableau) {
    RootedTree *trees = ARENA_NEW(arena, RootedTree, TREE_COUNT);
    trees[0] = (RootedTree){.order = 1, .density = 1};
    for (int i = 0; i < tableau->stages; i++) {
        trees[0].weights[i] = 1;
    }
    int count = 1;
    for (int order = 2; order <= CHECKED_ORDER; order++) {
        for (int smaller = count, trunk = 0; trunk < smaller; trunk++) {
            for (int child = trees[trunk].last_child; child < smaller; child++) {
                if (trees[trunk].order + trees[child].order == order) {
                    trees[count++] = graft(tableau, &trees[trunk], &trees[child], child);
                }
            }
        }
    }
    return trees;
}

void check_order(Reader *reader, const RootedTree *trees, const double *weights, int stages,
                 int order, Position where) {
    for (const RootedTree *tree = trees; tree < trees + TREE_COUNT && tree->order <= order;
         tree++) {
        double sum = 0;
        double size = 1;
        for (int i = 0; i < stages; i++) {
            sum += weights[i] * tree->weights[i];
            size += fabs(weights[i] * tree->weights[i]);
        }
        if (fabs(sum - 1 / tree->density) <= TABLEAU_SLACK * size) {
            continue;
        }
        if (tree->order == 1) {
            report(reader, where,
                   "these weights sum to %.12g, not 1; write them as fractions, such as 1/6", sum);
        } else {
            report(reader, where,
                   "with these weights the tableau has order %d, not %d; check the coefficients, "
                   "and write them as fractions",
                   tree->order - 1, order);
        }
        return;
    }
}
