#include "bus/capture/lines/spike_filter.h"

static bool hand_on(struct spike_filter *filter) {
    const size_t count = filter->released;
    filter->released = 0;
    return count == 0 || filter->out.take(filter->out.context, filter->batch, count, 0);
}

// Lets through, oldest first, the changes that have lasted until `t_ns`.
static inline bool release(struct spike_filter *filter, uint64_t t_ns) {
    while (filter->input != filter->output) {
        uint64_t first = 0;
        uint64_t first_ns = TIME_NEVER;
        for (uint64_t rest = filter->input ^ filter->output; rest != 0; rest &= rest - 1) {
            const uint64_t bit = rest & -rest;
            const uint64_t since_ns = filter->since_ns[__builtin_ctzll(rest)];
            if (since_ns <= first_ns &&
                t_ns - since_ns >= (filter->wide & bit ? filter->wide_ns : filter->narrow_ns)) {
                first = since_ns == first_ns ? first | bit : bit;
                first_ns = since_ns;
            }
        }
        if (first == 0) {
            break;
        }
        filter->output ^= first;
        filter->output_ns = max_u64(filter->output_ns, first_ns);
        filter->batch[filter->released++] = (struct sample){filter->output_ns, filter->output};
        if (filter->released == SAMPLES_AT_ONCE && !hand_on(filter)) {
            return false;
        }
    }
    return true;
}

bool spike_filter_flush(struct spike_filter *filter) {
    return release(filter, TIME_NEVER) && hand_on(filter);
}

static inline void admit(struct spike_filter *filter, struct sample sample) {
    const uint64_t waiting = filter->input ^ filter->output;
    const uint64_t changed = filter->input ^ sample.levels;
    filter->dropped += (waiting & changed) != 0;
    filter->input = sample.levels;
    for (uint64_t rest =
             changed | (changed & ~sample.levels & filter->clocks ? waiting & filter->data : 0);
         rest != 0; rest &= rest - 1) {
        filter->since_ns[__builtin_ctzll(rest)] = sample.t_ns;
    }
}

static bool take(void *context, const struct sample *samples, size_t count, uint64_t unseen) {
    struct spike_filter *filter = context;
    if (unseen != 0) {
        const bool wanted = spike_filter_flush(filter);
        filter->input = filter->output = samples->levels;
        filter->output_ns = samples->t_ns;
        return wanted && filter->out.take(filter->out.context, samples, count, unseen);
    }
    for (size_t i = 0; i < count; i++) {
        if (!release(filter, samples[i].t_ns)) {
            return false;
        }
        admit(filter, samples[i]);
    }
    return hand_on(filter);
}

static bool idle(void *context) {
    struct spike_filter *filter = context;
    return spike_filter_flush(filter) &&
           (filter->out.idle == NULL || filter->out.idle(filter->out.context));
}

struct sample_sink spike_filter_start(struct spike_filter *filter) {
    filter->input = filter->output = UINT64_MAX;
    filter->dropped = filter->output_ns = filter->released = 0;
    return (struct sample_sink){take, idle, filter};
}
