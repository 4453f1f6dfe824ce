// Turns line levels into whole messages, on both buses, with no chips involved.
#ifndef ETSIM_BUS_PROTOCOLS_DECODER_H
#define ETSIM_BUS_PROTOCOLS_DECODER_H

#include "bus/protocols/i2c/monitor.h"
#include "bus/protocols/three_wire/target.h"

// A longer message is handed over in pieces, the later ones marked partial.
enum { MESSAGE_BYTES_MAX = 1 << 18 };

struct message {
    uint64_t t_ns;
    uint64_t end_ns;
    enum bus_kind bus;
    uint8_t bus_number; // the decoder leaves it 0
    uint8_t strobe;     // 3-wire: 0 for the first
    uint8_t address;
    uint8_t stray_bits; // 3-wire: left over after the last byte
    bool read;
    bool address_acked;
    bool partial; // it began before the capture did
    bool stopped; // I2C: ended by a STOP, not a repeated START
    size_t count;
    uint8_t *data;
    bool *acks;
};

struct decoder {
    void (*on_message)(void *context, const struct message *message);
    void *context;
    uint32_t lines;
    uint32_t strobe_count;
    bool has_address;
    struct i2c_monitor monitor;
    struct message i2c;
    struct three_wire_target targets[STROBES_MAX];
    struct message frames[STROBES_MAX];
};

// False when out of memory.
bool decoder_open(struct decoder *decoder, uint32_t strobe_count,
                  void (*on_message)(void *context, const struct message *message), void *context);
// The lines in `unseen` did not change in view: their levels only became known.
void decoder_take(struct decoder *decoder, const struct sample *samples, size_t count,
                  uint64_t unseen);
// Hands over the messages that are still open.
void decoder_finish(struct decoder *decoder, uint64_t t_ns);
void decoder_close(struct decoder *decoder);

#endif
