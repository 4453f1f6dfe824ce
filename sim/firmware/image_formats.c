#include "sim/firmware/image_formats.h"
#include "bus/base/number.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

// Text formats

// A line of Intel HEX or an S-record, as bytes.
struct records {
    const uint8_t *at, *end;
    uint32_t line;
    size_t count;
    uint8_t sum;
    uint8_t bytes[5 + UINT8_MAX];
};

// Steps over white space, and over a BOM. False at the end.
static bool find_line(struct records *records) {
    for (; records->at < records->end &&
           (*records->at <= ' ' || (records->line == 1 && *records->at >= 0x80));
         records->at++) {
        records->line += *records->at == '\n';
    }
    return records->at < records->end;
}

static void read_digits(struct records *records) {
    memset(records->bytes, 0, sizeof records->bytes);
    records->count = 0;
    records->sum = 0;
    for (const uint8_t *at = records->at;
         records->end - at >= 2 && hex_digit((char)at[0]) >= 0 && hex_digit((char)at[1]) >= 0 &&
         records->count < sizeof records->bytes;
         records->at = at += 2) {
        const uint8_t byte = (uint8_t)(hex_digit((char)at[0]) * 16 + hex_digit((char)at[1]));
        records->bytes[records->count++] = byte;
        records->sum += byte;
    }
}

static uint64_t big_endian(const uint8_t *bytes, size_t count) {
    uint64_t value = 0;
    for (size_t i = 0; i < count; i++) {
        value = value << 8 | bytes[i];
    }
    return value;
}

static bool fail_damaged(const struct records *records, struct error *error) {
    return fail(error, "line %u: the file is cut short or damaged", records->line);
}

static bool fail_checksum(const struct records *records, struct error *error) {
    return fail(error, "line %u: the record's length or checksum is wrong", records->line);
}

bool image_parse_hex(const uint8_t *bytes, size_t count, struct image_sink sink,
                     struct error *error) {
    enum { DATA, END, SEGMENT, UPPER_ADDRESS = 4 };
    enum { LENGTH_AT, ADDRESS_AT, TYPE_AT = 3, DATA_AT };
    struct records records = {.at = bytes, .end = bytes + count, .line = 1};
    const uint8_t *record = records.bytes;
    for (uint64_t base = 0;;) {
        if (!find_line(&records) || *records.at++ != ':') {
            return records.line == 1
                       ? fail(
                             error,
                             "line 1: this is neither an ELF file nor Intel HEX, S-records, UF2 or DfuSe")
                       : fail_damaged(&records, error);
        }
        read_digits(&records);
        if (records.count != record[LENGTH_AT] + DATA_AT + 1U || records.sum != 0) {
            return fail_checksum(&records, error);
        }
        if (record[TYPE_AT] == END) {
            return true;
        }
        if (record[TYPE_AT] == SEGMENT || record[TYPE_AT] == UPPER_ADDRESS) {
            base = big_endian(record + DATA_AT, 2) << (record[TYPE_AT] == SEGMENT ? 4 : 16);
        } else if (record[TYPE_AT] == DATA &&
                   !sink.place(sink.context, base + big_endian(record + ADDRESS_AT, 2),
                               record + DATA_AT, record[LENGTH_AT], error)) {
            return false;
        }
    }
}

// S1 to S3 hold data, with addresses of 2 to 4 bytes. S7 to S9 end the file; some tools end it with
// the count, S5 or S6, instead.
bool image_parse_s_records(const uint8_t *bytes, size_t count, struct image_sink sink,
                           struct error *error) {
    struct records records = {.at = bytes, .end = bytes + count, .line = 1};
    uint8_t type = '0';
    while (type < '7' && find_line(&records)) {
        if (records.end - records.at < 2 || records.at[0] != 'S' ||
            !is_digit((char)records.at[1])) {
            return fail_damaged(&records, error);
        }
        type = records.at[1];
        records.at += 2;
        read_digits(&records);
        const size_t address_size = type >= '1' && type <= '3' ? type - '0' + 1U : 0;
        if (records.count != records.bytes[0] + 1U || records.count < address_size + 2 ||
            records.sum != UINT8_MAX) {
            return fail_checksum(&records, error);
        }
        if (address_size != 0 &&
            !sink.place(sink.context, big_endian(records.bytes + 1, address_size),
                        records.bytes + 1 + address_size, records.count - address_size - 2,
                        error)) {
            return false;
        }
    }
    return type >= '5' || fail_damaged(&records, error);
}

// Binary formats

static bool fail_at(size_t offset, struct error *error) {
    return fail(error, "offset %zu: the file is cut short or damaged", offset);
}

bool image_parse_uf2(const uint8_t *bytes, size_t count, struct image_sink sink,
                     struct error *error) {
    enum { FIRST_MAGIC = 0x0A324655, LAST_MAGIC = 0x0AB16F30, NOT_FLASH = 1, IS_FILE = 0x1000 };
    struct {
        uint32_t magic[2], flags, address, size, number, total, family;
        uint8_t data[476];
        uint32_t last_magic;
    } block = {.total = 1};
    size_t at = 0;
    for (; count - at >= sizeof block; at += sizeof block) {
        memcpy(&block, bytes + at, sizeof block);
        if (block.magic[0] != FIRST_MAGIC || block.last_magic != LAST_MAGIC ||
            block.size > sizeof block.data) {
            return fail_at(at, error);
        }
        if (!(block.flags & (NOT_FLASH | IS_FILE)) &&
            !sink.place(sink.context, block.address, block.data, block.size, error)) {
            return false;
        }
    }
    return (at == count && count / sizeof block >= block.total) || fail_at(at, error);
}

static uint32_t word_at(const uint8_t *bytes, size_t offset) {
    uint32_t word = 0;
    memcpy(&word, bytes + offset, sizeof word);
    return word;
}

// After the prefix come targets, each with elements, and a suffix that ends with the file's CRC.
bool image_parse_dfuse(const uint8_t *bytes, size_t count, struct image_sink sink,
                       struct error *error) {
    enum { PREFIX_SIZE = 11, TARGET_SIZE = 274, ELEMENT_SIZE = 8, SUFFIX_SIZE = 16 };
    size_t at = PREFIX_SIZE;
    if (count < PREFIX_SIZE + SUFFIX_SIZE) {
        return fail_at(count, error);
    }
    const size_t end = count - SUFFIX_SIZE;
    for (uint32_t targets = bytes[PREFIX_SIZE - 1]; targets > 0; targets--) {
        if (end - at < TARGET_SIZE || memcmp(bytes + at, "Target", strlen("Target")) != 0) {
            return fail_at(at, error);
        }
        at += TARGET_SIZE;
        for (uint32_t elements = word_at(bytes, at - 4); elements > 0; elements--) {
            if (end - at < ELEMENT_SIZE) {
                return fail_at(at, error);
            }
            const size_t size = word_at(bytes, at + 4);
            const size_t there = min_u64(size, end - at - ELEMENT_SIZE);
            if (!sink.place(sink.context, word_at(bytes, at), bytes + at + ELEMENT_SIZE, there,
                            error)) {
                return false;
            }
            if (there < size) {
                return fail_at(at, error);
            }
            at += ELEMENT_SIZE + size;
        }
    }
    return (uint32_t)~crc32(0, bytes, (uInt)(count - 4)) == word_at(bytes, count - 4) ||
           fail(error, "offset %zu: the file's CRC is wrong, so it is damaged", count - 4);
}

// Wrappings

static bool unzip(uint8_t **bytes, size_t *count, size_t size_limit, struct error *error) {
    enum { GZIP_WINDOW = MAX_WBITS + 16, FIRST_ROOM = 1 << 16 };
    z_stream stream = {.next_in = *bytes, .avail_in = (uInt)*count};
    uint8_t *plain = NULL;
    int status = inflateInit2(&stream, GZIP_WINDOW);
    for (size_t room = 0; status == Z_OK && room < size_limit;) {
        room = min_u64(size_limit, max_u64(FIRST_ROOM, 2 * room));
        uint8_t *larger = realloc(plain, room);
        if (larger == NULL) {
            break;
        }
        plain = larger;
        stream.next_out = plain + stream.total_out;
        stream.avail_out = (uInt)(room - stream.total_out);
        status = inflate(&stream, Z_NO_FLUSH);
    }
    if (plain != NULL) {
        free(*bytes);
        *bytes = plain;
        *count = stream.total_out;
    }
    inflateEnd(&stream);
    return status == Z_STREAM_END ||
           (status == Z_OK
                ? fail(error, "unpacked, it is larger than the limit of %zu MB", size_limit >> 20)
                : fail(error, "the gzip file is cut short or damaged"));
}

// Both text formats are ASCII, so every other byte is the text.
static void narrow_utf16(uint8_t *bytes, size_t *count) {
    const bool is_little =
        *count >= 4 && ((bytes[0] == 0xFF && bytes[1] == 0xFE) ||
                        ((bytes[0] == ':' || bytes[0] == 'S') && bytes[1] == 0 && bytes[3] == 0));
    const bool is_big = *count >= 4 && bytes[0] == 0xFE && bytes[1] == 0xFF;
    if (is_little || is_big) {
        *count /= 2;
        for (size_t i = 0; i < *count; i++) {
            bytes[i] = bytes[2 * i + is_big];
        }
    }
}

bool image_unwrap(uint8_t **bytes, size_t *count, size_t size_limit, struct error *error) {
    static const uint8_t gzip_magic[] = {0x1F, 0x8B, 0x08};
    const bool ok = *count < sizeof gzip_magic ||
                    memcmp(*bytes, gzip_magic, sizeof gzip_magic) != 0 ||
                    unzip(bytes, count, size_limit, error);
    narrow_utf16(*bytes, count);
    return ok;
}
