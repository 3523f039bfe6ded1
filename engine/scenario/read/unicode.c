#include "scenario/read/unicode.h"

int utf8_decode(const char *text, size_t room, uint32_t *code) {
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned char first = (unsigned char)text[0];
    *code = first;
    if (first < 0x80) {
        return 1;
    }
    int length = 2 + (first >= 0xe0) + (first >= 0xf0);
    if (first < 0xc0 || first > 0xf4 || (size_t)length > room) {
        return 0;
    }
    uint32_t value = first & (0x7fU >> length);
    for (int i = 1; i < length; i++) {
        if (!utf8_continues(text[i])) {
            return 0;
        }
        value = value << 6 | ((unsigned char)text[i] & 0x3fU);
    }
    if (value < smallest[length] || value > 0x10ffff || (value >= 0xd800 && value < 0xe000)) {
        return 0;
    }
    *code = value;
    return length;
}

int utf8_encode(uint32_t code, char *out) {
    static const unsigned char lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    int length = 1 + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    for (int i = length - 1; i > 0; i--) {
        out[i] = (char)(0x80 | (code & 0x3f));
        code >>= 6;
    }
    out[0] = (char)(lead[length] | code);
    return length;
}

bool is_printable(const char *text) {
    while (*text) {
        uint32_t code;
        int length = utf8_decode(text, 4, &code);
        if (length == 0 || is_control(code)) {
            return false;
        }
        text += length;
    }
    return true;
}

bool is_letter(uint32_t code) {
    /* The scripts, without the blocks of punctuation, operators and pictures between them. */
    static const uint32_t ranges[][2] = {
        {'a', 'z'},       {'A', 'Z'},       {'_', '_'},         {0xb5, 0xb5},
        {0xc0, 0xd6},     {0xd8, 0xf6},     {0xf8, 0x1fff},     {0x2080, 0x2089},
        {0x2090, 0x209c}, {0x2100, 0x214f}, {0x2206, 0x2206},   {0x2c00, 0x2dff},
        {0x3040, 0xd7ff}, {0xf900, 0xfdff}, {0x10000, 0x1efff}, {0x20000, 0x3ffff}};
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++) {
        if (code >= ranges[i][0] && code <= ranges[i][1]) {
            return true;
        }
        if (code < 0x80 && ranges[i][0] >= 0x80) {
            break;
        }
    }
    return false;
}

int minus_length(const char *text) {
    uint32_t code;
    int length = utf8_decode(text, 4, &code);
    return code == '-' || code == 0x2212 || (code >= 0x2010 && code <= 0x2013) ? length : 0;
}
