/* From bytes in any common encoding to the text of a Source. */
#include "scenario/read/source.h"
#include "scenario/read/unicode.h"

#include <string.h>

enum { REPLACEMENT = 0xfffd, NOT_TEXT = 0, DOS_END_OF_FILE = 0x1a };

typedef struct {
    const char *bytes;
    size_t length, at;
    int width; /* of a code unit */
    bool big_endian;
} Decoder;

/* A byte-order mark tells, and so do the zero bytes of a first character that is ASCII. */
Encoding encoding_detect(const char *bytes, size_t length) {
    if (length >= 4 && (!memcmp(bytes, "\xff\xfe\0\0", 4) || !memcmp(bytes, "\0\0\xfe\xff", 4))) {
        return (Encoding){4, !bytes[0]};
    }
    if (length >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2))) {
        return (Encoding){2, bytes[0] == '\xfe'};
    }
    bool wide = length >= 4 && !bytes[0] != !bytes[1] && !bytes[0] == !bytes[2];
    return (Encoding){1 + wide, wide && !bytes[0]};
}

static uint32_t next_unit(Decoder *decoder) {
    if (decoder->length - decoder->at < (size_t)decoder->width) {
        decoder->at = decoder->length;
        return NOT_TEXT;
    }
    uint32_t unit = 0;
    for (int i = 0; i < decoder->width; i++) {
        int byte = decoder->big_endian ? i : decoder->width - 1 - i;
        unit = unit << 8 | (unsigned char)decoder->bytes[decoder->at + byte];
    }
    decoder->at += decoder->width;
    return unit;
}

/* A return at the very end may be half of a line end. */
size_t encoding_whole_lines(Encoding encoding, const char *bytes, size_t length) {
    Decoder decoder = {bytes, length, 0, encoding.width, encoding.big_endian};
    size_t last = 0, unquoted = 0;
    bool in_quotes = false;
    for (uint32_t unit = 0; decoder.at < length;) {
        size_t start = decoder.at;
        bool after_return = unit == '\r';
        unit = encoding.width == 1 ? (unsigned char)bytes[decoder.at++] : next_unit(&decoder);
        if (unit == '\n' || after_return) {
            last = unit == '\n' ? decoder.at : start;
            unquoted = in_quotes ? unquoted : last;
        }
        in_quotes = in_quotes != (unit == '"');
    }
    return unquoted > length / 2 ? unquoted : last;
}

static uint32_t next_wide(Decoder *decoder) {
    uint32_t code = next_unit(decoder);
    if (decoder->width == 2 && code >= 0xd800 && code < 0xdc00) {
        uint32_t low = next_unit(decoder);
        bool paired = low >= 0xdc00 && low < 0xe000;
        return paired ? 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00) : NOT_TEXT;
    }
    return code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? NOT_TEXT : code;
}

/* A byte that is not part of UTF-8 is Windows-1252. */
static uint32_t next_narrow(Decoder *decoder) {
    static const uint16_t windows[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    uint32_t code;
    int length = utf8_decode(decoder->bytes + decoder->at, decoder->length - decoder->at, &code);
    decoder->at += length ? length : 1;
    return !length && code < 0xa0 ? windows[code - 0x80] : code;
}

static bool is_invisible(uint32_t code) {
    return code == 0xfeff || code == 0xad || code == 0x2060 || (code >= 0x200b && code <= 0x200f) ||
           (code >= 0x202a && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
}

static uint32_t plain_form(uint32_t code) {
    if (code == '\r' || code == 0x85 || code == 0x2028 || code == 0x2029) {
        return '\n';
    }
    bool space = code == '\f' || code == 0xa0 || (code >= 0x2000 && code <= 0x200a) ||
                 code == 0x202f || code == 0x205f || code == 0x3000;
    return space ? ' ' : code;
}

static bool is_text(uint32_t code) {
    return code == '\n' || code == '\t' || !(is_control(code) || (code & 0xfffe) == 0xfffe);
}

static int trim_line(const char *text, int length) {
    while (length > 0 && (text[length - 1] == ' ' || text[length - 1] == '\t')) {
        length--;
    }
    return length;
}

/* Returns the new length of the text. */
static inline int end_line(Source *source, Arena *arena, char *text, int length) {
    length = trim_line(text, length);
    text[length++] = '\n';
    LIST_PUSH(arena, source->lines, length);
    return length;
}

static bool is_printable_ascii(char byte) {
    return byte >= ' ' && byte <= '~';
}

/* Makes room for the text, in which no byte becomes more than three, and for its lines. */
static char *make_room(Source *source, Arena *arena, const Decoder *decoder) {
    size_t others = 0;
    size_t breaks = 0;
    for (size_t i = 0; i < decoder->length; i++) {
        others += !is_printable_ascii(decoder->bytes[i]);
        breaks += decoder->bytes[i] == '\n';
    }
    source->lines.items =
        arena_reserve(arena, NULL, &source->lines.capacity, (int)breaks + 1, sizeof(int));
    size_t growth = decoder->width == 1 ? 2 * (others - breaks) : decoder->length / 2 + 3;
    return arena_alloc(arena, decoder->length + growth + 1, 1);
}

/* Most of any file needs no decoding. Returns the number of bytes copied. */
static int copy_ascii(Decoder *decoder, char *out) {
    const char *start = decoder->bytes + decoder->at;
    size_t room = decoder->width == 1 ? decoder->length - decoder->at : 0;
    size_t count = 0;
    for (; count < room && is_printable_ascii(start[count]); count++) {
        out[count] = start[count];
    }
    decoder->at += count;
    return (int)count;
}

int source_decode(Source *source, Arena *arena, const char *bytes, size_t length) {
    Encoding encoding = source->encoding.width ? source->encoding : encoding_detect(bytes, length);
    Decoder decoder = {bytes, length, 0, encoding.width, encoding.big_endian};
    char *text = make_room(source, arena, &decoder);
    int used = 0;
    int fault = -1;
    size_t after_return = 0;
    LIST_PUSH(arena, source->lines, 0);
    while (fault < 0 || used < fault + 200) {
        used += copy_ascii(&decoder, text + used);
        if (decoder.at == length) {
            break;
        }
        if (decoder.width == 1 && bytes[decoder.at] == '\n' && decoder.at != after_return) {
            decoder.at++;
            used = end_line(source, arena, text, used);
            continue;
        }
        bool follows_return = decoder.at > 0 && decoder.at == after_return;
        uint32_t code = decoder.width == 1 ? next_narrow(&decoder) : next_wide(&decoder);
        after_return = code == '\r' ? decoder.at : 0;
        if (is_invisible(code) || (code == '\n' && follows_return) ||
            (code == DOS_END_OF_FILE && decoder.at == length)) {
            continue;
        }
        code = plain_form(code);
        if (code == '\n') {
            used = end_line(source, arena, text, used);
            continue;
        }
        if (!is_text(code)) {
            fault = fault < 0 ? used : fault;
            code = REPLACEMENT;
        }
        used += utf8_encode(code, text + used);
    }
    source->length = trim_line(text, used);
    text[source->length] = '\0';
    source->text = text;
    return fault;
}
