#include "bus/capture/lines/edges.h"

#include "bus/capture/input/stream.h"

// Once this many changes have brought nothing to keep, it pays to read the file again without
// the full channels.
enum { WASTE_MAX = 1 << 15, LIVE_LOOK_EVERY = 256 };

struct recording {
    struct edges *edges;
    struct capture *capture;
    const struct edges_request *request;
    uint64_t levels;
    uint64_t known;
    uint64_t done_ns; // what came by this time has been kept already; TIME_NEVER at first
    uint64_t last_ns;
    uint64_t waste, since_look;
    bool wants_again;
};

static void keep(struct recording *recording, const struct sample *sample, uint64_t unseen) {
    struct edges *edges = recording->edges;
    const uint64_t open = edges->channels & ~edges->full;
    const uint64_t first =
        sample->t_ns <= recording->request->from_ns ? open : unseen & ~recording->known & open;
    const uint64_t changed = (recording->levels ^ sample->levels) & open & ~first;
    EACH_CHANNEL(channel, first) {
        edges->of[channel].first_level = sample->levels >> channel & 1;
    }
    EACH_CHANNEL(channel, changed) {
        struct channel_edges *of = &edges->of[channel];
        if (of->count == EDGES_KEPT) {
            edges->full |= BIT64(channel);
            of->until_ns = sample->t_ns;
        } else {
            of->times_ns[of->count++] = sample->t_ns;
        }
    }
    recording->waste += changed == 0 && edges->full != 0;
    recording->known |= unseen;
    recording->levels = sample->levels;
    recording->last_ns = sample->t_ns;
}

static bool wants_more(void *context) {
    struct recording *recording = context;
    recording->since_look = 0;
    return !(capture_is_pressing(recording->capture) &&
             recording->request->is_enough(recording->request->context));
}

static bool take(void *context, const struct sample *samples, size_t count, uint64_t unseen) {
    struct recording *recording = context;
    const struct edges *edges = recording->edges;
    for (const struct sample *sample = samples; sample < samples + count; sample++) {
        if (recording->done_ns == TIME_NEVER || sample->t_ns > recording->done_ns) {
            keep(recording, sample, unseen);
        }
    }
    if (edges->full == edges->channels || (edges->full != 0 && recording->request->briefly)) {
        return false;
    }
    recording->since_look += count;
    if (recording->capture->is_live) {
        return recording->since_look < LIVE_LOOK_EVERY || wants_more(recording);
    }
    recording->wants_again = recording->waste > WASTE_MAX;
    return !recording->wants_again;
}

bool edges_record(struct edges *edges, struct capture *capture, const struct edges_request *request,
                  struct error *error) {
    struct recording recording = {.edges = edges,
                                  .capture = capture,
                                  .request = request,
                                  .levels = UINT64_MAX,
                                  .done_ns = TIME_NEVER};
    bool ok = true;
    edges->channels = request->channels;
    edges->full = 0;
    EACH_CHANNEL(channel, request->channels) {
        edges->of[channel].first_level = true;
        edges->of[channel].count = 0;
        edges->of[channel].until_ns = TIME_NEVER;
    }
    do {
        recording.wants_again = false;
        recording.waste = 0;
        ok = capture_read(capture, request->channels & ~edges->full,
                          (struct sample_sink){take, wants_more, &recording}, error);
        recording.done_ns = recording.last_ns;
    } while (recording.wants_again && edges->full != edges->channels);
    return ok;
}
