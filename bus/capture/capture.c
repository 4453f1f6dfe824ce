#include "bus/capture/capture.h"

#include "bus/base/unicode.h"

#include <stdio.h>
#include <string.h>

void capture_note(const struct capture *capture, const char *format, ...) {
    char note[512];
    struct text text = TEXT_IN(note);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    if (capture->options.listener.note != NULL) {
        capture->options.listener.note(capture->options.listener.context, note);
    }
}

struct channel *capture_add_channel(struct capture *capture, const char *format, ...) {
    if (capture->channel_count == CHANNELS_MAX) {
        return NULL;
    }
    struct channel *channel = &capture->channels[capture->channel_count++];
    char name[2 * CHANNEL_NAME_SIZE];
    struct text text = TEXT_IN(name);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    unicode_from_legacy(channel->name, sizeof channel->name, name);
    return channel;
}

uint64_t capture_settle_rate(struct capture *capture, uint64_t file_hz) {
    capture->rate_hz = capture->options.rate_hz != 0 ? capture->options.rate_hz : file_hz;
    capture->time_assumed = capture->rate_hz == 0;
    return capture->time_assumed ? CAPTURE_ASSUMED_HZ : capture->rate_hz;
}

bool capture_fail_too_long(struct error *error) {
    return fail(error, "the time is past the limit of 100 years");
}

static void give(struct capture *capture, const struct sample *samples, size_t count,
                 uint64_t unseen) {
    if (count > 0 && !capture->stopped) {
        capture->stopped = !capture->sink.take(capture->sink.context, samples, count, unseen);
    }
}

void capture_flush(struct capture *capture) {
    const uint64_t unseen = capture->known & ~capture->sent_known & capture->wanted;
    give(capture, capture->batch, capture->batched, 0);
    give(capture, &(struct sample){capture->end_ns, capture->levels},
         capture->levels != capture->sent_levels || unseen != 0, unseen);
    capture->batched = 0;
    capture->sent_levels = capture->levels;
    capture->sent_known = capture->known;
}

void capture_hand_on(struct capture *capture, const struct sample *samples, size_t count) {
    give(capture, samples, count, 0);
    capture->levels = capture->sent_levels = samples[count - 1].levels;
    capture->end_ns = samples[count - 1].t_ns;
}

bool capture_read(struct capture *capture, uint64_t wanted, struct sample_sink sink,
                  struct error *error) {
    capture->sink = sink;
    capture->wanted = wanted;
    capture->levels = capture->sent_levels = UINT64_MAX;
    capture->known = capture->sent_known = capture->end_ns = capture->merged_pulses = 0;
    capture->stopped = false;
    capture->batch_size = capture->is_live ? 1 : SAMPLES_AT_ONCE;
    const bool whole = capture->format->read(capture, error);
    capture_flush(capture);
    const bool ok = whole || capture->stopped;
    capture->sink = (struct sample_sink){0};
    if (!ok) {
        error_prefix(error, "%s", capture->path);
    }
    return ok;
}
