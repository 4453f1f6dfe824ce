#include "bus/capture/lines/fit.h"

#include <stdlib.h>

// One first byte in 15 is an ET1616 command, and one address in 16 a chip's. More such messages
// than CHIP_MESSAGES_MAX prove no more.
enum { CHIP_MESSAGE_BITS = 4, CHIP_MESSAGES_MAX = 64, WIDTHS_LOOKED_AT = 512 };

void verdicts_add(struct verdicts *verdicts, const struct signals *signals,
                  const struct message *message) {
    const struct message_judge *judge = &signals->judge;
    const enum verdict verdict =
        judge->judge != NULL ? judge->judge(judge->context, message) : VERDICT_NEUTRAL;
    verdicts->own += verdict == VERDICT_OWN;
    verdicts->foreign += verdict == VERDICT_FOREIGN;
    const uint32_t first = message->count > 0 ? message->data[0] : 0;
    if (verdict == VERDICT_OWN) {
        verdicts->beginnings |= BIT64((first + first / 64 * 17) % 64);
    }
    verdicts->content += message->count + message->address;
    for (size_t i = 0; i < message->count; i++) {
        verdicts->content = random_next(&verdicts->content) + message->data[i];
    }
}

void verdicts_apply(const struct verdicts *verdicts, struct fit *fit) {
    fit->content = verdicts->content;
    fit->is_for_a_chip = verdicts->own > 0 && verdicts->own >= 3 * verdicts->foreign;
    fit->is_surely_for_a_chip = fit->is_for_a_chip && verdicts_variety(verdicts) >= 3;
    if (fit->is_for_a_chip) {
        fit->bits += CHIP_MESSAGE_BITS *
                     (int32_t)min_u64(verdicts->own,
                                      min_u64(CHIP_MESSAGES_MAX, verdicts_variety(verdicts) *
                                                                     verdicts_variety(verdicts) *
                                                                     verdicts_variety(verdicts)));
    }
}

static int by_size(const void *a, const void *b) {
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static uint64_t median(uint64_t *values, size_t count) {
    qsort(values, count, sizeof *values, by_size);
    return count > 0 ? values[count / 2] : 0;
}

// Sampling a clock two or three times a period makes one period half as long again as the last.
static bool are_alike(uint64_t a, uint64_t b) {
    return min_u64(a, b) >= max_u64(a, b) - max_u64(a, b) * 3 / 8;
}

struct clock_shape fit_clock(const struct channel_edges *channel, uint64_t least_ns) {
    uint64_t widths[2][WIDTHS_LOOKED_AT];
    size_t count = 0;
    struct edge_cursor cursor = cursor_on(channel, least_ns);
    for (uint64_t last_ns = cursor.next_ns;
         cursor.next_ns != TIME_NEVER && (cursor_step(&cursor), cursor.next_ns != TIME_NEVER) &&
         count < (size_t)2 * WIDTHS_LOOKED_AT;
         last_ns = cursor.next_ns, count++) {
        widths[count % 2][count / 2] = cursor.next_ns - last_ns;
    }
    struct clock_shape shape = {
        .spike_ns = min_u64(median(widths[0], count / 2), median(widths[1], count / 2)) / 4};
    uint64_t *periods = widths[0];
    uint64_t rise_ns = TIME_NEVER;
    size_t alike = 0;
    count = 0;
    for (cursor = cursor_on(channel, max_u64(least_ns, shape.spike_ns));
         cursor.next_ns != TIME_NEVER && count < WIDTHS_LOOKED_AT; cursor_step(&cursor)) {
        if (!cursor.level && rise_ns != TIME_NEVER) {
            periods[count] = cursor.next_ns - rise_ns;
            alike += count > 0 && are_alike(periods[count], periods[count - 1]);
            count++;
        }
        if (!cursor.level) {
            rise_ns = cursor.next_ns;
        }
    }
    // A pause after each byte makes two periods in eight unlike.
    shape.is_regular = count >= 7 && 100 * alike >= 62 * (count - 1);
    shape.period_ns = median(periods, count);
    return shape;
}
