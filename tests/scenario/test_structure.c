#include "support.h"

#include "support/random.h"

TestSuite(structure, .fini = clean_up);

enum { SIZE = 6 };

/* Tries every way to give the equations from `first` on an unknown each. */
static bool can_match(const unsigned *holds, int first, unsigned taken) {
    bool found = first == SIZE;
    for (int k = 0; k < SIZE && !found; k++) {
        found = (holds[first] & ~taken) >> k & 1 && can_match(holds, first + 1, taken | 1U << k);
    }
    return found;
}

/* Sums share their beginnings in the graph, so the equations overlap in many ways. */
Test(structure, agrees_with_trying_every_matching) {
    uint64_t seed = 3;
    int regular = 0;
    for (int trial = 0; trial < 400; trial++) {
        ScenarioText text = {0};
        append(&text, DECAY UNTIL "algebraic: {z0: 0, z1: 0, z2: 0, z3: 0, z4: 0, z5: 0}\n"
                                  "equations:\n");
        unsigned holds[SIZE] = {0};
        for (int i = 0; i < SIZE; i++) {
            append(&text, "- 1 = x");
            for (int k = 0; k < SIZE; k++) {
                if (random_below(&seed, 5) < 2) {
                    holds[i] |= 1U << k;
                    append(&text, " + z%d", k);
                }
            }
            append(&text, "\n");
        }
        Scenario *scenario = scenario_load_string(text.items, text.count, "m", NULL, 0, NULL);
        cr_assert_eq(scenario != NULL, can_match(holds, 0, 0), "%s", text.items);
        regular += scenario != NULL;
        scenario_free(scenario);
    }
    cr_assert(regular > 80 && regular < 320, "%d", regular);
}
