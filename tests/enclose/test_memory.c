/* Allocations that fail inside FLINT, through an allocator that the host program installs. */
#include "enclose/arithmetic/flint_headers.h"
#include "enclose/proof.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

/* There under AddressSanitizer. An abandoned operation loses its temporaries. */
void ignore_leaks(void) __asm__("__lsan_disable") __attribute__((weak));

static long allocations_left = -1;

static bool fails(void) {
    return allocations_left >= 0 && allocations_left-- == 0;
}

static void *failing_malloc(size_t size) {
    return fails() ? NULL : malloc(size);
}

static void *failing_calloc(size_t count, size_t size) {
    return fails() ? NULL : calloc(count, size);
}

/* Always moves, so that a stale pointer is freed twice. */
static void *failing_realloc(void *memory, size_t size) {
    void *moved = failing_malloc(size);
    if (moved) {
        memcpy(moved, memory, FLINT_MIN(size, malloc_usable_size(memory)));
        free(memory);
    }
    return moved;
}

static void install_allocator(void) {
    if (ignore_leaks) {
        ignore_leaks();
    }
    __flint_set_memory_functions(failing_malloc, failing_calloc, failing_realloc, free);
}

TestSuite(memory, .init = install_allocator);

static void assert_runs_out(Proof proof) {
    saltus_error *error = NULL;
    cr_assert_null(saltus_enclosure_prove(proof.enclosure, &error));
    cr_assert_eq(saltus_error_code(error), SALTUS_ERROR_MEMORY);
    saltus_error_free(error);
}

/* The initial value is 0 by exact algebra alone, so x ends at 1. */
Test(memory, running_out_in_the_algebra_is_an_error) {
    enum { PLENTY = 1000000, FIRST_PASS = 1000 }; /* later passes repeat the same algebra */
    allocations_left = PLENTY;
    Proof proof = attempt((Settings){.precision = 80, .split = 1},
                          "parameters: {a: [1, 2], b: [3, 4]}\n"
                          "define: {p: a + a^2 + a^3, q: b + b^2 + b^3}\n"
                          "states: {x: p*q/(p + q) - 1/(1/p + 1/q)}\n"
                          "flow: {x: 1}\nrun: {until: 1}\n");
    long count = PLENTY - allocations_left;
    cr_assert_gt(count, 100);
    for (long allowed = 0; allowed < count; allowed += allowed < FIRST_PASS ? 1 : 97) {
        allocations_left = allowed;
        assert_runs_out(proof);
    }
    proof.is = saltus_enclosure_prove(proof.enclosure, NULL);
    assert_reason(proof, "");
    cr_assert_str_eq(final_value(proof, "x").low_text, "1");
    cr_assert_str_eq(final_value(proof, "x").high_text, "1");
    proof_free(proof);
}

static const char DECAY[] = "states: {x: 1}\nflow: {x: -x}\nrun: {until: 1}\n";

static bool prove_another_then_run_out(void *armed, const saltus_proof_progress *progress) {
    (void)progress;
    if (*(bool *)armed) {
        proof_free(attempt((Settings){0}, "%s", DECAY));
        allocations_left = 0;
    }
    return true;
}

Test(memory, a_proof_inside_a_callback_leaves_the_outer_one_protected) {
    bool armed = false;
    Proof proof =
        attempt((Settings){.on_progress = prove_another_then_run_out, .user = &armed}, "%s", DECAY);
    armed = true;
    assert_runs_out(proof);
    proof_free(proof);
}
