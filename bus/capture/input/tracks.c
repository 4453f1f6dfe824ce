#include "bus/capture/input/tracks.h"

#include <stdlib.h>

bool track_reach(struct track *track, uint64_t sample) {
    const uint64_t t_ns = sample < UINT64_MAX / NS_PER_S ? sample * NS_PER_S / track->rate_hz
                                                         : time_of_index(sample, track->rate_hz);
    if (t_ns > TIME_LIMIT_NS || t_ns < track->t_ns) {
        return binary_fail(&track->binary, "the time goes back, or past 100 years");
    }
    track->t_ns = t_ns;
    return true;
}

static void show_progress(const struct capture *capture, const struct binary *binary,
                          uint64_t *shown) {
    const struct capture_listener *listener = &capture->options.listener;
    if (listener->progress != NULL && binary->done != *shown) {
        *shown = binary->done;
        listener->progress(listener->context, *shown, binary->total);
    }
}

// A track that is alone needs no merging.
static void pour(struct capture *capture, struct track *track, uint64_t *shown) {
    struct sample samples[SAMPLES_AT_ONCE];
    capture_flush(capture);
    for (size_t count = 0; !capture->stopped && (count = track->next_many(track, samples)) > 0;) {
        capture_hand_on(capture, samples, count);
        show_progress(capture, &track->binary, shown);
    }
}

static bool merge(struct capture *capture, struct track *tracks, size_t count,
                  struct error *error) {
    uint64_t running = 0;
    uint64_t waiting = 0; // its next change has been read
    uint64_t shown = 0;
    for (size_t i = 0; i < count; i++) {
        running |= BIT64(i);
    }
    while (running != 0 && !capture->stopped) {
        size_t first = (size_t)__builtin_ctzll(running);
        for (uint64_t rest = running; rest != 0; rest &= rest - 1) {
            const size_t i = (size_t)__builtin_ctzll(rest);
            if (tracks[i].t_ns < tracks[first].t_ns) {
                first = i;
            }
        }
        struct track *track = &tracks[first];
        capture_reach(capture, track->t_ns);
        if (waiting & BIT64(first)) {
            capture_emit(capture, track->mask, track->levels, track->unknown);
            if (count == 1 && track->next_many != NULL) {
                pour(capture, track, &shown);
            }
        }
        if (track->next == NULL) {
            running &= ~BIT64(first);
        } else if (track->next(track)) {
            waiting |= BIT64(first);
        } else {
            waiting &= ~BIT64(first);
            track->next = NULL;
        }
        if (track->next == NULL && track->binary.failed && !(running & BIT64(first))) {
            *error = track->binary.error;
            return false;
        }
        show_progress(capture, &tracks->binary, &shown);
    }
    return true;
}

bool tracks_read(struct capture *capture, track_opener *open_track, struct error *error) {
    struct track *tracks = calloc(capture->channel_count, sizeof *tracks);
    bool ok = tracks != NULL || fail(error, "out of memory");
    size_t count = 0;
    uint64_t left = capture->wanted;
    for (uint32_t channel = 0; ok && channel < capture->channel_count; channel++) {
        if (left & BIT64(channel)) {
            struct track *track = &tracks[count++];
            track->mask = BIT64(channel);
            ok = open_track(capture, channel, track, error);
            left &= ~track->mask;
        }
    }
    ok = ok && merge(capture, tracks, count, error);
    while (count > 0) {
        binary_close(&tracks[--count].binary);
    }
    free(tracks);
    return ok;
}
