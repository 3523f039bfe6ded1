#include "analysis/inquiry.h"

#include "analysis/variable.h"
#include "base/error.h"

#include <string.h>

bool inquiry_init(Inquiry *inquiry, const saltus_model *model, const char *purpose,
                  saltus_error **error) {
    inquiry->model = model;
    inquiry->shown = selection_of_all(model);
    inquiry->arena = arena_create();
    inquiry->lapack = spectra_open(purpose, error);
    return inquiry->lapack && (inquiry->arena || error_no_memory(error));
}

bool inquiry_may_change(const Inquiry *inquiry, saltus_error **error) {
    return !inquiry->begun ||
           error_set(error, SALTUS_ERROR_INPUT, "this study has been run; create another");
}

bool inquiry_show(Inquiry *inquiry, const char *name, saltus_error **error) {
    return variable_choose(&inquiry->shown, name, error);
}

int inquiry_choose_shown(const Inquiry *inquiry, const int *unwanted, int unwanted_count,
                         int *shown) {
    return variable_choose_shown(&inquiry->shown, unwanted, unwanted_count, shown);
}

bool inquiry_try(Inquiry *inquiry, void (*work)(void *context), void *context,
                 saltus_error **error) {
    return arena_try(inquiry->arena, work, context) || error_no_memory(error);
}

void inquiry_warn(Inquiry *inquiry, double t, const char *kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vformat(inquiry->arena, format, arguments);
    va_end(arguments);
    saltus_warning *warning = ARENA_NEW(inquiry->arena, saltus_warning, 1);
    *warning = (saltus_warning){t, kind, message};
    LIST_PUSH(inquiry->arena, inquiry->warnings, warning);
}

void inquiry_adopt_warnings(Inquiry *inquiry, const saltus_run *run, const char *prefix) {
    int earlier = inquiry->warnings.count;
    const saltus_warning *warning;
    for (int i = 0; (warning = saltus_run_warning(run, i)); i++) {
        bool known = false;
        for (int k = 0; k < earlier; k++) {
            known |= strcmp(inquiry->warnings.items[k]->kind, warning->kind) == 0;
        }
        if (!known) {
            inquiry_warn(inquiry, warning->t, warning->kind, "%s%s", prefix, warning->message);
        }
    }
}

bool inquiry_tell(Inquiry *inquiry, const char *format, ...) {
    if (inquiry->callback) {
        char text[256];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(text, sizeof text, format, arguments);
        va_end(arguments);
        if (!inquiry->callback(inquiry->user, text)) {
            atomic_store(&inquiry->interrupted, true);
        }
    }
    return !atomic_load(&inquiry->interrupted);
}
