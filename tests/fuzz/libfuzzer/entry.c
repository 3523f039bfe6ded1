/* libFuzzer's entry points. SALTUS_FUZZ_TARGET names the target. */
#include "fuzz/targets.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    const char *name = getenv("SALTUS_FUZZ_TARGET");
    FuzzTarget target = name ? fuzz_target(name) : NULL;
    REQUIRE(target);
    target((const char *)bytes, length);
    return 0;
}
