// Value change dumps. A dump may hold thousands of signals; the likeliest 64 bits become channels.
#include "bus/base/os.h"
#include "bus/capture/formats/formats.h"
#include "bus/capture/input/stream.h"
#include "bus/capture/names.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    IDS_MAX = 1 << 20,
    CANDIDATES_MAX = 4 * CHANNELS_MAX,
    WIDEST_PORT = 16,
    WIDEST_NAMED = 256,
    FS_PER_NS = 1000000,
    WORD_SIZE = 256
};

enum priority {
    PRIORITY_VECTOR,
    PRIORITY_SCALAR,
    PRIORITY_BUS_NAME,
    PRIORITY_ASKED_FOR,
    PRIORITY_COUNT
};

struct id {
    uint64_t key; // 0: a free place
    uint64_t channels;
};

struct candidate {
    struct channel channel;
    uint64_t key;
    uint32_t bit; // from the right
};

struct vcd {
    struct id *ids;
    size_t id_count, id_places;
    uint32_t bits[CHANNELS_MAX];
    uint64_t tick_fs;
    uint64_t tick_hz; // instead, when the file has no unit of time
    uint64_t header_words;
    char scope[1024];
    size_t candidate_counts[PRIORITY_COUNT];
    struct candidate candidates[PRIORITY_COUNT][CANDIDATES_MAX];
};

static inline uint64_t key_of(const char *id, size_t length) {
    uint64_t key = 0;
    for (size_t i = 0; i < length; i++) {
        key = key * 257 + (uint8_t)id[i];
    }
    return key != 0 ? key : 1;
}

static inline struct id *place_of(const struct vcd *vcd, uint64_t key) {
    size_t place = (size_t)(key * 0x9E3779B97F4A7C15U >> 40) & (vcd->id_places - 1);
    while (vcd->ids[place].key != key && vcd->ids[place].key != 0) {
        place = (place + 1) & (vcd->id_places - 1);
    }
    return &vcd->ids[place];
}

static bool declare(struct vcd *vcd, uint64_t key, struct error *error) {
    if (2 * vcd->id_count >= vcd->id_places) {
        struct id *old = vcd->ids;
        const size_t old_places = vcd->id_places;
        struct id *ids =
            vcd->id_count < IDS_MAX ? calloc(max_u64(256, 2 * old_places), sizeof *ids) : NULL;
        if (ids == NULL) {
            return fail(error, "there are more than a million signals; dump only the bus");
        }
        vcd->ids = ids;
        vcd->id_places = max_u64(256, 2 * old_places);
        for (size_t i = 0; i < old_places; i++) {
            *place_of(vcd, old[i].key) = old[i];
        }
        free(old);
    }
    vcd->id_count += place_of(vcd, key)->key == 0;
    place_of(vcd, key)->key = key;
    return true;
}

// The header

static bool is_word(const char *word, size_t length, const char *name) {
    return length == strlen(name) && memcmp(word, name, length) == 0;
}

// Joins the words up to $end with spaces.
static bool read_command(struct stream *stream, uint64_t *words, char *joined, size_t size,
                         struct error *error) {
    struct text text = text_over(joined, size);
    size_t length = 0;
    for (const char *word = NULL; (word = stream_word(stream, &length)) != NULL;) {
        ++*words;
        if (is_word(word, length, "$end")) {
            return true;
        }
        text_separate(&text, " ");
        text_add(&text, "%.*s", (int)length, word);
    }
    return stream_finish(stream, error) &&
           fail(error, "the file ends inside a command, before its $end");
}

static void offer(const struct capture *capture, struct vcd *vcd, struct candidate *candidate,
                  const char *name, uint32_t width) {
    char path[sizeof vcd->scope + WORD_SIZE];
    text_format(path, sizeof path, "%s%s", vcd->scope, name);
    unicode_from_legacy(candidate->channel.name, CHANNEL_NAME_SIZE, name);
    unicode_from_legacy(candidate->channel.path, CHANNEL_PATH_SIZE, path);
    enum priority priority = width > 1 ? PRIORITY_VECTOR : PRIORITY_SCALAR;
    if (width == 1 && (names_suggest(name) & ~(uint32_t)NAMED_FOR_ANSWERS) != 0) {
        priority = PRIORITY_BUS_NAME;
    }
    for (size_t line = 0; line < LINE_COUNT; line++) {
        const char *wanted = capture->options.channels[line];
        if (wanted != NULL && names_match(&candidate->channel, wanted) > 0) {
            priority = PRIORITY_ASKED_FOR;
        }
    }
    if ((width <= WIDEST_PORT || priority == PRIORITY_ASKED_FOR) &&
        vcd->candidate_counts[priority] < CANDIDATES_MAX) {
        vcd->candidates[priority][vcd->candidate_counts[priority]++] = *candidate;
    }
}

// "wire 8 ! PORTB [7:0]". Some writers leave out the space before the id.
static bool read_variable(const struct capture *capture, struct vcd *vcd, char *words,
                          struct error *error) {
    char *at = words + strcspn(words, " ");
    const uint64_t width = strtoull(at, &at, 10);
    const char *id = skip_spaces(at);
    const size_t id_length = strcspn(id, " ");
    char name[WORD_SIZE];
    text_format(name, sizeof name, "%s", skip_spaces(id + id_length));
    if (id_length == 0 || name[0] == '\0') {
        return fail(error, "a $var needs a type, a width, an id and a name");
    }
    struct candidate candidate = {.key = key_of(id, id_length)};
    char *range = strrchr(name, '[');
    int64_t left = (int64_t)min_u64(width, WIDEST_NAMED) - 1;
    int64_t right = 0;
    if (range != NULL && strchr(range, ':') != NULL) {
        left = strtoll(range + 1, NULL, 10) % INT32_MAX;
        right = strtoll(strchr(range, ':') + 1, NULL, 10) % INT32_MAX;
        range[range > name && range[-1] == ' ' ? -1 : 0] = '\0';
    }
    const bool is_logic =
        text_after_prefix(words, "real") == NULL && text_after_prefix(words, "string") == NULL &&
        text_after_prefix(words, "parameter") == NULL && text_after_prefix(words, "event") == NULL;
    for (; is_logic && candidate.bit < min_u64(width, WIDEST_NAMED); candidate.bit++) {
        char bit_name[WORD_SIZE];
        text_format(bit_name, sizeof bit_name, "%s[%" PRId64 "]", name,
                    left >= right ? right + candidate.bit : right - candidate.bit);
        offer(capture, vcd, &candidate, width > 1 ? bit_name : name,
              (uint32_t)min_u64(width, WIDEST_NAMED));
    }
    return declare(vcd, candidate.key, error);
}

static bool read_timescale(struct vcd *vcd, const char *words, struct error *error) {
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s", NULL};
    int128 fs = 0;
    const char *unit = number_scan(words, 0, &fs);
    const int32_t index = unit != NULL ? text_index(skip_spaces(unit), units) : -1;
    if (index >= 0) {
        number_scan(words, 3 * index, &fs);
    }
    vcd->tick_fs = (uint64_t)fs;
    return (index >= 0 && fs > 0 && fs <= INT64_MAX) ||
           fail(error, "\"%s\" is not a $timescale such as \"10 ns\"", words);
}

static bool follow_command(struct capture *capture, struct vcd *vcd, const char *command,
                           char *words, struct error *error) {
    uint64_t rate_hz = 0;
    const size_t depth = strlen(vcd->scope);
    if (strcmp(command, "$var") == 0) {
        return read_variable(capture, vcd, words, error);
    }
    if (strcmp(command, "$timescale") == 0) {
        return read_timescale(vcd, words, error);
    }
    if (strcmp(command, "$scope") == 0) {
        text_format(vcd->scope + depth, sizeof vcd->scope - depth, "%s.",
                    skip_spaces(words + strcspn(words, " ")));
    } else if (strcmp(command, "$upscope") == 0 && depth > 0) {
        vcd->scope[depth - 1] = '\0';
        char *dot = strrchr(vcd->scope, '.');
        *(dot != NULL ? dot + 1 : vcd->scope) = '\0';
    } else if (capture->rate_hz == 0 && text_after(words, "channels at ") != NULL &&
               number_parse_hz(text_after(words, "channels at "), &rate_hz)) {
        capture->rate_hz = rate_hz;
    }
    return true;
}

static void choose_channels(struct capture *capture, struct vcd *vcd) {
    for (size_t priority = PRIORITY_COUNT; priority-- > 0;) {
        for (size_t i = 0;
             i < vcd->candidate_counts[priority] && capture->channel_count < CHANNELS_MAX; i++) {
            const struct candidate *candidate = &vcd->candidates[priority][i];
            struct id *id = place_of(vcd, candidate->key);
            bool is_alias = false;
            for (uint64_t rest = id->channels; rest != 0; rest &= rest - 1) {
                is_alias |= vcd->bits[__builtin_ctzll(rest)] == candidate->bit;
            }
            if (!is_alias) {
                id->channels |= BIT64(capture->channel_count);
                vcd->bits[capture->channel_count] = candidate->bit;
                capture->channels[capture->channel_count++] = candidate->channel;
            }
        }
    }
}

static bool read_header(struct capture *capture, struct vcd *vcd, struct error *error) {
    size_t length = 0;
    for (const char *word = NULL; (word = stream_word(capture->stream, &length)) != NULL;) {
        char command[32];
        char words[1024];
        vcd->header_words++;
        if (word[0] != '$') {
            continue;
        }
        text_format(command, sizeof command, "%.*s", (int)length, word);
        if (!read_command(capture->stream, &vcd->header_words, words, sizeof words, error) ||
            !follow_command(capture, vcd, command, words, error)) {
            return false;
        }
        if (strcmp(command, "$enddefinitions") == 0) {
            return true;
        }
    }
    return stream_finish(capture->stream, error) &&
           fail(error, "the file ends before $enddefinitions");
}

// The body

// In millionths of a tick, since some writers give fractions.
struct clock {
    bool begun;
    uint128 first, last;
    uint64_t ns_per_tick; // when that is whole
};

static bool read_time(struct capture *capture, const struct vcd *vcd, struct clock *clock,
                      const char *word, size_t length, struct error *error) {
    uint64_t ticks = 0;
    size_t digits = 1;
    for (; is_digit(word[digits]) && digits < 20; digits++) {
        ticks = ticks * 10 + (uint64_t)(word[digits] - '0');
    }
    int128 time = (int128)ticks * FS_PER_NS;
    if ((digits != length || length == 1) &&
        (number_scan(word + 1, 6, &time) != word + length || time < 0)) {
        return fail(error, "\"%.*s\" is not a time", (int)min_u64(length, 40), word);
    }
    // Values before the first time stand at 0.
    if (!clock->begun) {
        clock->begun = true;
        clock->first = clock->last = capture->known != 0 ? 0 : (uint128)time;
    }
    if ((uint128)time < clock->last) {
        return fail(error, "the time goes back, to %.*s", (int)min_u64(length, 40), word);
    }
    clock->last = (uint128)time;
    const uint128 since = clock->last - clock->first;
    uint128 ns = 0;
    if (clock->ns_per_tick != 0 && since <= UINT64_MAX && digits == length) {
        ns = (uint128)((uint64_t)since / FS_PER_NS) * clock->ns_per_tick;
    } else if (vcd->tick_hz != 0) {
        ns = since * 1000 / vcd->tick_hz;
    } else {
        ns = __builtin_mul_overflow(since, (uint128)vcd->tick_fs, &ns) ? TIME_NEVER
                                                                       : ns / FS_PER_NS / FS_PER_NS;
    }
    if (ns > TIME_LIMIT_NS) {
        return capture_fail_too_long(error);
    }
    capture_reach(capture, max_u64(capture->end_ns, (uint64_t)ns));
    return true;
}

enum value { VALUE_NONE, VALUE_LOW, VALUE_HIGH, VALUE_UNKNOWN };

// A released line is pulled up.
static const uint8_t values[256] = {
    ['0'] = VALUE_LOW,     ['l'] = VALUE_LOW,     ['L'] = VALUE_LOW,     ['1'] = VALUE_HIGH,
    ['h'] = VALUE_HIGH,    ['H'] = VALUE_HIGH,    ['z'] = VALUE_HIGH,    ['Z'] = VALUE_HIGH,
    ['x'] = VALUE_UNKNOWN, ['X'] = VALUE_UNKNOWN, ['u'] = VALUE_UNKNOWN, ['U'] = VALUE_UNKNOWN,
    ['w'] = VALUE_UNKNOWN, ['W'] = VALUE_UNKNOWN, ['-'] = VALUE_UNKNOWN,
};

static inline bool change(struct capture *capture, const struct vcd *vcd, const char *id,
                          size_t id_length, const char *bits, size_t count, struct error *error) {
    const struct id *place = place_of(vcd, key_of(id, id_length));
    if (place->key == 0) {
        return fail(error, "a value for \"%.*s\", which no $var declares",
                    (int)min_u64(id_length, 40), id);
    }
    for (uint64_t rest = count > 0 ? place->channels & capture->wanted : 0; rest != 0;
         rest &= rest - 1) {
        // A short vector is filled with 0 on the left, or with the x or z that it starts with.
        const uint32_t bit = vcd->bits[__builtin_ctzll(rest)];
        const uint8_t value = bit < count ? values[(uint8_t)bits[count - 1 - bit]]
                                          : values[bits[0] == '1' ? '0' : (uint8_t)bits[0]];
        const uint64_t mask = rest & -rest;
        if (value == VALUE_NONE) {
            return fail(error, "\"%.*s\" is not a binary value", (int)min_u64(count, 40), bits);
        }
        capture_emit(capture, mask, value == VALUE_HIGH ? mask : 0,
                     value == VALUE_UNKNOWN ? mask : 0);
    }
    return true;
}

// A value whose id is the next word.
static bool change_apart(struct capture *capture, const struct vcd *vcd, const char *value,
                         size_t count, struct error *error) {
    char bits[WIDEST_NAMED];
    const size_t kept = min_u64(count, sizeof bits);
    memcpy(bits, value + count - kept, kept);
    size_t length = 0;
    const char *id = stream_word(capture->stream, &length);
    if (id == NULL) {
        return stream_finish(capture->stream, error) &&
               fail(error, "the file ends inside a value change; it was cut short");
    }
    return change(capture, vcd, id, length, bits, kept, error);
}

static inline bool read_word(struct capture *capture, const struct vcd *vcd, struct clock *clock,
                             const char *word, size_t length, struct error *error) {
    if (word[0] == '#') {
        return read_time(capture, vcd, clock, word, length, error);
    }
    if (values[(uint8_t)word[0]] != VALUE_NONE) {
        return length > 1 ? change(capture, vcd, word + 1, length - 1, word, 1, error)
                          : change_apart(capture, vcd, word, 1, error);
    }
    if (strchr("bBrRsS", word[0]) != NULL) {
        return change_apart(capture, vcd, word + 1, (word[0] | 0x20) == 'b' ? length - 1 : 0,
                            error);
    }
    if (word[0] != '$') {
        return fail(error, "\"%.*s\" is neither a time nor a value change",
                    (int)min_u64(length, 40), word);
    }
    char ignored[8];
    uint64_t words = 0;
    return strncmp(word, "$dump", 5) == 0 || is_word(word, length, "$end") ||
           read_command(capture->stream, &words, ignored, sizeof ignored, error);
}

static bool at_line(const struct stream *stream, struct error *error) {
    if (!stream->failed) {
        error_prefix(error, "line %" PRIu64,
                     stream->line + (stream->at < stream->end || stream->end == stream->buffer ||
                                     stream->end[-1] != '\n'));
    }
    return false;
}

static bool read_vcd(struct capture *capture, struct error *error) {
    const struct vcd *vcd = capture->reader;
    struct stream *stream = capture->stream;
    struct clock clock = {.ns_per_tick = vcd->tick_hz == 0 && vcd->tick_fs % FS_PER_NS == 0
                                             ? vcd->tick_fs / FS_PER_NS
                                             : 0};
    size_t length = 0;
    if (!stream_rewind(stream, error)) {
        return false;
    }
    for (uint64_t i = 0; i < vcd->header_words; i++) {
        stream_word(stream, &length);
    }
    for (const char *word = NULL;
         !capture->stopped && (word = stream_word(stream, &length)) != NULL;) {
        if (!read_word(capture, vcd, &clock, word, length, error)) {
            return at_line(stream, error);
        }
    }
    // In a simulation, pulses of no length are common and harmless.
    capture->merged_pulses = 0;
    return stream_finish(stream, error);
}

static void close_vcd(void *reader) {
    free(((struct vcd *)reader)->ids);
    free(reader);
}

bool vcd_open(struct capture *capture, struct error *error) {
    static const struct capture_format format = {read_vcd, close_vcd};
    struct vcd *vcd = calloc(1, sizeof *vcd);
    if (vcd == NULL) {
        return fail(error, "out of memory");
    }
    capture->format = &format;
    capture->format_name = "VCD";
    capture->reader = vcd;
    if (!read_header(capture, vcd, error)) {
        return at_line(capture->stream, error);
    }
    choose_channels(capture, vcd);
    const bool in_seconds = vcd->tick_fs == NS_PER_S * FS_PER_NS;
    if (vcd->tick_fs == 0 || (in_seconds && capture->options.rate_hz != 0)) {
        vcd->tick_hz = capture_settle_rate(capture, 0);
    } else if (in_seconds) {
        capture_note(capture,
                     "the $timescale is 1 s, which is the default when a design sets none; if so, "
                     "give the number of ticks per second with --rate");
    }
    return true;
}
