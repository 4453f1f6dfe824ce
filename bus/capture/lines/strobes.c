#include "bus/capture/lines/strobes.h"

#include <string.h>

enum {
    RAGGED_BITS = 2, // one clock off
    BROKEN_BITS = -3,
    HUG_BITS = 2,
    // A strobe hugs its clocks if it is this few periods from them.
    HUG_PERIODS = 32
};

static bool runs_on(const struct work *work, uint32_t rise) {
    return rise > 0 && rise < work->rise_count &&
           work->rises_ns[rise] - work->rises_ns[rise - 1] <= work->period_ns * 9 / 8;
}

static void add_frame(const struct work *work, struct strobe *strobe, struct frame frame,
                      uint64_t begin_ns, uint64_t end_ns) {
    const uint32_t count = (uint32_t)(frame.end - frame.first);
    const bool is_partial = begin_ns == 0 || end_ns == TIME_NEVER;
    const bool is_whole = count > 0 && count % 8 == 0;
    const bool is_ragged = !is_partial && count >= 7 && (count % 8 == 1 || count % 8 == 7);
    if (!is_whole && !is_ragged) {
        strobe->empty += count == 0 && !is_partial;
        strobe->broken += count > 0 && !is_partial;
        if (is_partial) {
            strobe->clocks += count;
        }
        return;
    }
    const uint64_t lead_ns = begin_ns == 0 ? 0 : work->rises_ns[frame.first] - begin_ns;
    const uint64_t tail_ns = end_ns == TIME_NEVER ? 0 : end_ns - work->rises_ns[frame.end - 1];
    strobe->whole += is_whole;
    strobe->ragged += is_ragged;
    strobe->clocks += count;
    strobe->hugging += !(begin_ns == 0 && end_ns == TIME_NEVER) &&
                       max_u64(lead_ns, tail_ns) <= HUG_PERIODS * work->period_ns;
    strobe->slack_ns += lead_ns + tail_ns;
    strobe->cutting += runs_on(work, frame.first) || (frame.first == 0 && runs_on(work, frame.end));
    strobe->frames[strobe->frame_count++] = frame;
}

void strobe_read(const struct work *work, struct strobe *strobe, uint32_t channel, bool is_inverted,
                 uint64_t least_ns) {
    const struct channel_edges *of = work->signals->edges.of;
    const uint64_t until_ns = min_u64(of[channel].until_ns, of[work->search->clock].until_ns);
    struct edge_cursor cursor = cursor_on(&of[channel], least_ns);
    uint64_t begin_ns = 0;
    uint32_t rise = 0;
    memset(strobe, 0, offsetof(struct strobe, frames));
    strobe->channel = channel;
    strobe->is_inverted = is_inverted;
    for (;; begin_ns = cursor.next_ns, cursor_step(&cursor)) {
        const bool is_selected = cursor.level == is_inverted;
        const uint64_t end_ns = min_u64(cursor.next_ns, until_ns);
        const uint32_t first = rise;
        while (rise < work->rise_count && work->rises_ns[rise] < end_ns) {
            rise++;
        }
        // A clock that rises as the frame ends is its last bit if a byte lacks one, and else is
        // only going back to idle.
        const bool ends_with_clock = is_selected && rise < work->rise_count &&
                                     work->rises_ns[rise] == end_ns && (rise - first) % 8 == 7;
        rise += ends_with_clock;
        if (is_selected) {
            add_frame(work, strobe, (struct frame){(uint16_t)first, (uint16_t)rise}, begin_ns,
                      cursor.next_ns < until_ns ? end_ns : TIME_NEVER);
        }
        if (cursor.next_ns >= until_ns) {
            return;
        }
    }
}

int32_t strobe_bits(const struct strobe *strobe) {
    return WHOLE_BITS * (int32_t)strobe->whole + RAGGED_BITS * (int32_t)strobe->ragged +
           BROKEN_BITS * (int32_t)strobe->broken + HUG_BITS * (int32_t)strobe->hugging +
           (int32_t)(strobe->clocks / 8) - (int32_t)strobe->empty / 2;
}

bool strobe_frames_bytes(const struct strobe *strobe) {
    return strobe->frame_count > 0 && strobe->frame_count >= 2 * strobe->broken &&
           strobe->empty <= 2 + 4 * strobe->frame_count &&
           (strobe->whole > 0 || strobe->ragged >= 3);
}

int strobe_by_merit(const void *a, const void *b) {
    const struct strobe *first = *(const struct strobe *const *)a;
    const struct strobe *second = *(const struct strobe *const *)b;
    if (strobe_bits(first) != strobe_bits(second)) {
        return strobe_bits(second) - strobe_bits(first);
    }
    if (first->slack_ns != second->slack_ns) {
        return first->slack_ns < second->slack_ns ? -1 : 1;
    }
    return first < second ? -1 : 1;
}

void strobe_claim(struct work *work, const struct strobe *strobe) {
    for (const struct frame *frame = strobe->frames; frame < strobe->frames + strobe->frame_count;
         frame++) {
        for (uint32_t rise = frame->first; rise < frame->end; rise++) {
            work->owners[rise] = strobe;
        }
    }
}

// Strobes exclude each other, unless both chips are sent the very same frame. Returns how many
// frames a further one has to itself: 0 if it is no strobe.
uint32_t strobe_own_frames(const struct work *work, const struct strobe *strobe,
                           const struct strobe *first) {
    uint32_t own = 0;
    for (const struct frame *frame = strobe->frames; frame < strobe->frames + strobe->frame_count;
         frame++) {
        uint32_t taken = 0;
        for (uint32_t rise = frame->first; rise < frame->end; rise++) {
            taken += work->owners[rise] != NULL;
        }
        const struct strobe *owner = work->owners[frame->first];
        bool is_shared = false;
        for (uint32_t i = 0; owner != NULL && i < owner->frame_count && !is_shared; i++) {
            is_shared =
                owner->frames[i].first == frame->first && owner->frames[i].end == frame->end;
        }
        if (taken > 0 && !is_shared) {
            return 0;
        }
        own += taken == 0;
    }
    const bool hugs = 2 * strobe->hugging > strobe->frame_count ||
                      strobe->slack_ns / max_u64(1, strobe->frame_count) <=
                          2 * first->slack_ns / max_u64(1, first->frame_count);
    const bool may_be_one = (work->search->favoured & BIT64(strobe->channel)) ||
                            (hugs && !(work->search->named_otherwise & BIT64(strobe->channel)));
    return may_be_one && strobe_frames_bytes(strobe) && strobe->is_inverted == first->is_inverted
               ? own
               : 0;
}
