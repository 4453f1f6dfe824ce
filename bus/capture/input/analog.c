#include "bus/capture/input/analog.h"

#include <float.h>
#include <math.h>

enum { BINS = 1 << 16, PAGE_BINS = 1 << 8, SIGN = 0x8000, STRAY_SAMPLES = 2 };

union real {
    float value;
    uint32_t bits;
};

void histogram_add(struct histogram *histogram, float volts) {
    const uint32_t top = (union real){.value = volts}.bits >> 16;
    const uint32_t bin = top & SIGN ? BINS - 1 - top : top | SIGN;
    if (fabsf(volts) < 1e9F && histogram->bins[bin] < UINT32_MAX) {
        histogram->bins[bin]++;
        histogram->pages[bin / PAGE_BINS]++;
        histogram->count++;
    }
}

static double volts_of(uint32_t bin) {
    const uint32_t top = bin & SIGN ? bin - SIGN : BINS - 1 - bin;
    return (union real){.bits = top << 16 | 0x8000}.value;
}

// The value with `rank` samples below it.
static double ranked(const struct histogram *histogram, uint64_t rank) {
    uint32_t bin = 0;
    for (; histogram->pages[bin / PAGE_BINS] <= rank; bin += PAGE_BINS) {
        rank -= histogram->pages[bin / PAGE_BINS];
    }
    for (; histogram->bins[bin] <= rank; bin++) {
        rank -= histogram->bins[bin];
    }
    return volts_of(bin);
}

static uint64_t count_below(const struct histogram *histogram, double volts) {
    uint64_t below = 0;
    for (uint32_t first = 0; first < BINS; first += PAGE_BINS) {
        if (histogram->pages[first / PAGE_BINS] == 0) {
            continue;
        }
        for (uint32_t bin = first; bin < first + PAGE_BINS; bin++) {
            if (volts_of(bin) < volts) {
                below += histogram->bins[bin];
            }
        }
    }
    return below;
}

struct threshold histogram_threshold(const struct histogram *histogram) {
    const uint64_t count = histogram->count;
    if (count == 0) {
        return (struct threshold){FLT_MAX, FLT_MAX};
    }
    // Each level is the median of its side, which slow edges and ringing do not move.
    const uint64_t strays = count > 100 ? STRAY_SAMPLES : 0;
    double low = ranked(histogram, strays);
    double high = ranked(histogram, count - 1 - strays);
    for (uint32_t round = 0; round < 3 && low < high; round++) {
        const uint64_t below = count_below(histogram, (low + high) / 2);
        low = ranked(histogram, below / 2);
        high = ranked(histogram, below + (count - below) / 2);
    }
    const double swing = high - low;
    if (swing < 0.15 || swing < fabs(high) / 4) {
        const float never = high > 0.25 ? -FLT_MAX : FLT_MAX;
        return (struct threshold){never, never};
    }
    return (struct threshold){(float)(low + 0.3 * swing), (float)(low + 0.7 * swing)};
}
