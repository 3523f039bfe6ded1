#include "output/report/text.h"

#include <string.h>

int printable_length(const char *text) {
    static const unsigned least[] = {0, 0x20, 0xa0, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80) {
        return bytes[0] >= least[1] && bytes[0] != 0x7f;
    }
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4) {
        return 0;
    }
    int length = 2 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    unsigned code = bytes[0] & (0x7fU >> length);
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    bool barred = (code >= 0xd800 && code < 0xe000) || code == 0xfffe || code == 0xffff;
    return code >= least[length] && code <= 0x10ffff && !barred ? length : 0;
}

void write_markup(FILE *out, const char *text, int limit) {
    for (int written = 0; *text && written < limit; written++) {
        int length = printable_length(text);
        if (length == 0) {
            fputc(' ', out);
        } else if (strchr("<>&\"'", *text)) {
            fprintf(out, "&#%d;", *text);
        } else {
            fwrite(text, 1, (size_t)length, out);
        }
        text += length ? length : 1;
    }
    if (*text) {
        fputs("…", out);
    }
}

const char *model_title(const saltus_model *model, const char *source) {
    const char *name = saltus_model_describe(model)->name;
    const char *slash = strrchr(source, '/');
    if (*name) {
        return name;
    }
    return slash ? slash + 1 : source;
}
