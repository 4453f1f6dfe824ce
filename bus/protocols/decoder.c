#include "bus/protocols/decoder.h"

#include <stdlib.h>

bool decoder_open(struct decoder *decoder, uint32_t strobe_count,
                  void (*on_message)(void *context, const struct message *message), void *context) {
    *decoder = (struct decoder){.on_message = on_message,
                                .context = context,
                                .lines = LINES_IDLE,
                                .strobe_count = strobe_count};
    uint8_t *data = malloc((size_t)MESSAGE_BYTES_MAX * (strobe_count + 2));
    if (data == NULL) {
        return false;
    }
    decoder->i2c =
        (struct message){.bus = BUS_I2C, .data = data, .acks = (bool *)data + MESSAGE_BYTES_MAX};
    for (uint32_t i = 0; i < strobe_count; i++) {
        decoder->targets[i].strobe = (uint8_t)(LINE_STB + i);
        decoder->frames[i] = (struct message){.bus = BUS_THREE_WIRE,
                                              .strobe = (uint8_t)i,
                                              .data = data + (size_t)MESSAGE_BYTES_MAX * (i + 2U)};
    }
    return true;
}

void decoder_close(struct decoder *decoder) {
    free(decoder->i2c.data);
    decoder->i2c.data = NULL;
}

static void hand_over(struct decoder *decoder, struct message *message, uint64_t t_ns) {
    message->end_ns = t_ns;
    if (message->bus == BUS_I2C ? decoder->has_address : message->count > 0) {
        decoder->on_message(decoder->context, message);
    }
    message->count = 0;
}

static void append(struct decoder *decoder, struct message *message, uint64_t t_ns, uint8_t byte) {
    if (message->count == MESSAGE_BYTES_MAX) {
        hand_over(decoder, message, t_ns);
        message->t_ns = t_ns;
        message->partial = true;
    }
    message->data[message->count++] = byte;
}

static inline void i2c_edge(struct decoder *decoder, uint64_t t_ns, enum i2c_edge edge, bool sda,
                            bool unseen) {
    struct message *message = &decoder->i2c;
    switch (i2c_monitor_edge(&decoder->monitor, edge, sda)) {
    case I2C_MONITOR_BOUNDARY:
        message->stopped = edge == I2C_STOP;
        hand_over(decoder, message, t_ns);
        decoder->has_address = false;
        message->t_ns = t_ns;
        message->partial = unseen;
        break;
    case I2C_MONITOR_ADDRESS:
        decoder->has_address = true;
        message->address = decoder->monitor.shift >> 1;
        message->read = decoder->monitor.reading;
        message->address_acked = !sda;
        break;
    case I2C_MONITOR_DATA:
        append(decoder, message, t_ns, decoder->monitor.shift);
        message->acks[message->count - 1] = !sda;
        break;
    case I2C_MONITOR_NOTHING:
        break;
    }
}

OUT_OF_LINE static void three_wire_change(struct decoder *decoder, uint64_t t_ns, uint32_t before,
                                          uint32_t lines, uint32_t unseen) {
    before = (before & ~(unseen & CLK_BIT)) | (lines & unseen & CLK_BIT);
    for (uint32_t i = 0; i < decoder->strobe_count; i++) {
        struct three_wire_target *target = &decoder->targets[i];
        struct message *frame = &decoder->frames[i];
        const uint32_t events = three_wire_target_change(target, before, lines);
        if (events & THREE_WIRE_BEGAN) {
            frame->t_ns = t_ns;
            frame->partial = unseen & BIT(target->strobe);
        }
        if (events & THREE_WIRE_RECEIVED) {
            append(decoder, frame, t_ns, target->shift);
        }
        if (events & THREE_WIRE_ENDED) {
            frame->stray_bits = target->bits;
            hand_over(decoder, frame, t_ns);
        }
    }
}

void decoder_take(struct decoder *decoder, const struct sample *samples, size_t count,
                  uint64_t unseen) {
    uint32_t lines = decoder->lines;
    const struct sample *end = samples + count;
    for (const struct sample *sample = samples;
         (sample = i2c_monitor_skim(&decoder->monitor, &lines, sample, end)) < end; sample++) {
        const uint32_t wanted = (uint32_t)sample->levels & LINES_IDLE;
        while ((lines ^ wanted) & I2C_BITS) {
            const enum i2c_edge edge = i2c_next_edge(&lines, wanted);
            i2c_edge(decoder, sample->t_ns, edge, lines & SDA_BIT, unseen & SDA_BIT);
        }
        if (lines != wanted) {
            three_wire_change(decoder, sample->t_ns, lines, wanted, (uint32_t)unseen);
            lines = wanted;
        }
    }
    decoder->lines = lines;
}

void decoder_finish(struct decoder *decoder, uint64_t t_ns) {
    decoder->i2c.stopped = false;
    hand_over(decoder, &decoder->i2c, t_ns);
    decoder->has_address = false;
    for (uint32_t i = 0; i < decoder->strobe_count; i++) {
        decoder->frames[i].stray_bits = decoder->targets[i].bits;
        hand_over(decoder, &decoder->frames[i], t_ns);
    }
}
