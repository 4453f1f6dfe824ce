// "leds-412 [001] ..... 812.000100: i2c_write: i2c-1 #0 a=032 f=0000 l=2 [00-01]"
#include "bus/capture/formats/csv/kernel_trace.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum event { EVENT_WRITE, EVENT_READ, EVENT_REPLY, EVENT_RESULT, EVENT_NONE };

struct traced {
    enum event event;
    const char *name;
    uint64_t adapter;
    const char *fields;
};

static struct traced find_event(const char *line) {
    static const char *const names[] = {"i2c_write:", "i2c_read:", "i2c_reply:", "i2c_result:"};
    for (enum event event = 0; event < EVENT_NONE; event++) {
        const char *name = strstr(line, names[event]);
        const char *number =
            name != NULL ? text_after_prefix(skip_spaces(name + strlen(names[event])), "i2c-")
                         : NULL;
        if (number != NULL) {
            return (struct traced){event, name, strtoull(number, NULL, 10), number};
        }
    }
    return (struct traced){.event = EVENT_NONE};
}

static int64_t field(const struct traced *traced, const char *name, int radix) {
    const char *value = text_after(traced->fields, name);
    return value != NULL ? strtoll(value, NULL, radix) : INT64_MIN;
}

bool kernel_trace_is_line(const char *line) {
    return find_event(line).event != EVENT_NONE;
}

// The first on which a chip's address is called; or else the first.
bool kernel_trace_open(struct kernel_trace *trace, const struct capture *capture,
                       struct table *table, struct error *error) {
    bool has_adapter = false;
    bool has_chip = false;
    bool has_others = false;
    struct row row;
    table->separator = NO_SEPARATOR;
    if (!table_rewind(table, error)) {
        return false;
    }
    while (!capture_is_pressing(capture) && table_next(table, &row)) {
        const struct traced traced = find_event(row.cells[0]);
        if (traced.event < EVENT_REPLY) {
            const bool is_chip =
                capture->options.known_addresses >> (field(&traced, " a=", 16) & 0x7F) & 1;
            has_others |= has_adapter && traced.adapter != trace->adapter;
            if (!has_adapter || (is_chip && !has_chip)) {
                trace->adapter = traced.adapter;
            }
            has_adapter = true;
            has_chip |= is_chip;
        }
    }
    if (has_others) {
        capture_note(capture,
                     "the trace has several adapters; reading i2c-%" PRIu64
                     " (to read another, keep only its lines)",
                     trace->adapter);
    }
    return stream_finish(table->stream, error);
}

// It is the last number with a colon before the event's name.
static bool read_time(const char *line, const char *name, int128 *ps) {
    const char *end = name;
    while (end > line && !(*end == ':' && is_digit(end[-1]))) {
        end--;
    }
    const char *start = end;
    while (start > line && start[-1] != ' ') {
        start--;
    }
    return start < end && number_scan(start, 12, ps) == end;
}

static bool read_bytes(const struct traced *traced, struct traced_message *message,
                       struct error *error) {
    const int64_t length = field(traced, " l=", 10);
    const char *at = strchr(traced->fields, '[');
    for (message->count = 0; at != NULL && *at != ']' && *at != '\0' && hex_digit(at[1]) >= 0 &&
                             hex_digit(at[2]) >= 0 && message->count < TRACE_BYTES_MAX;
         at += 3) {
        message->bytes[message->count++] = (uint8_t)(hex_digit(at[1]) << 4 | hex_digit(at[2]));
    }
    if (length > TRACE_BYTES_MAX) {
        return fail(error,
                    "the message has %" PRId64 " bytes, and the kernel prints only the first 64; "
                    "have the driver write in shorter pieces while it is traced",
                    length);
    }
    return length == message->count ||
           fail(error, "the message's bytes are missing; the file is cut short or damaged");
}

// The kernel does not say where a transfer failed, so it is taken to be at the first address that
// did not get through.
static bool give_transfer(struct kernel_trace *trace, size_t done, decoded_taker *take,
                          void *context, struct error *error) {
    const size_t count = min_u64(trace->count, done + 1);
    bool ok = true;
    trace->count = 0;
    for (size_t i = 0; i < count && ok; i++) {
        const struct traced_message *message = &trace->messages[i];
        char value[8];
        struct decoded_event event = {.kind = DECODED_BEGIN,
                                      .time_ps = trace->time_ps,
                                      .value = value,
                                      .read = message->read};
        text_format(value, sizeof value, "0x%02X", message->address);
        ok = take(context, &event, error);
        event.kind = DECODED_ADDRESS;
        event.nack = i == done;
        ok = ok && take(context, &event, error);
        for (uint32_t byte = 0; ok && i != done && byte < message->count; byte++) {
            text_format(value, sizeof value, "0x%02X", message->bytes[byte]);
            event.kind = DECODED_BYTE;
            event.nack = message->read && byte + 1 == message->count;
            ok = take(context, &event, error);
        }
    }
    return ok &&
           (count == 0 ||
            take(context, &(struct decoded_event){.kind = DECODED_END, .time_ps = trace->time_ps},
                 error));
}

bool kernel_trace_finish(struct kernel_trace *trace, decoded_taker *take, void *context,
                         struct error *error) {
    return give_transfer(trace, trace->count, take, context, error);
}

bool kernel_trace_take(struct kernel_trace *trace, const char *line, decoded_taker *take,
                       void *context, struct error *error) {
    const struct traced traced = find_event(line);
    if (strstr(line, "[LOST ") != NULL) {
        return fail(error, "the kernel lost events here; trace again with a larger buffer_size_kb");
    }
    if (traced.event == EVENT_NONE || traced.adapter != trace->adapter) {
        return true;
    }
    if (traced.event == EVENT_RESULT) {
        const int64_t done = field(&traced, " ret=", 10);
        return give_transfer(trace, done < 0 ? 0 : (size_t)done, take, context, error);
    }
    const int64_t index = field(&traced, " #", 10);
    const int64_t address = field(&traced, " a=", 16);
    if (index < 0 || index >= TRACE_MESSAGES_MAX || address < 0 || address > 0x7F) {
        return fail(error, "this is not a message to a 7-bit address");
    }
    if (traced.event == EVENT_REPLY) {
        return (size_t)index >= trace->count || read_bytes(&traced, &trace->messages[index], error);
    }
    if (index == 0 && !kernel_trace_finish(trace, take, context, error)) {
        return false;
    }
    if (trace->count == TRACE_MESSAGES_MAX ||
        (trace->count == 0 && !read_time(line, traced.name, &trace->time_ps))) {
        return fail(error, "the event has no time, or its transfer has no end");
    }
    struct traced_message *message = &trace->messages[trace->count];
    *message =
        (struct traced_message){.address = (uint8_t)address, .read = traced.event == EVENT_READ};
    const bool ok = message->read || read_bytes(&traced, message, error);
    trace->count += ok;
    return ok;
}
