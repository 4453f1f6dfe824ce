#include "bus/capture/spike_filter.h"

// Hands on, oldest first, the changes that have lasted until `t_ns`.
static bool release(struct spike_filter *filter, uint64_t t_ns) {
    for (;;) {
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
            return true;
        }
        filter->output ^= first;
        filter->output_ns = max_u64(filter->output_ns, first_ns);
        if (!filter->out.take(filter->out.context, filter->output_ns, filter->output, 0)) {
            return false;
        }
    }
}

bool spike_filter_flush(struct spike_filter *filter) {
    return release(filter, TIME_NEVER);
}

static bool take(void *context, uint64_t t_ns, uint64_t levels, uint64_t unseen) {
    struct spike_filter *filter = context;
    if (!release(filter, unseen != 0 ? TIME_NEVER : t_ns)) {
        return false;
    }
    if (unseen != 0) {
        filter->input = filter->output = levels;
        filter->output_ns = t_ns;
        return filter->out.take(filter->out.context, t_ns, levels, unseen);
    }
    const uint64_t waiting = filter->input ^ filter->output;
    const uint64_t changed = filter->input ^ levels;
    filter->dropped += (waiting & changed) != 0;
    filter->input = levels;
    for (uint64_t rest =
             changed | (changed & ~levels & filter->clocks ? waiting & filter->data : 0);
         rest != 0; rest &= rest - 1) {
        filter->since_ns[__builtin_ctzll(rest)] = t_ns;
    }
    return true;
}

static bool idle(void *context) {
    struct spike_filter *filter = context;
    return spike_filter_flush(filter) &&
           (filter->out.idle == NULL || filter->out.idle(filter->out.context));
}

struct sample_sink spike_filter_start(struct spike_filter *filter) {
    filter->input = filter->output = UINT64_MAX;
    filter->dropped = filter->output_ns = 0;
    return (struct sample_sink){take, idle, filter};
}
