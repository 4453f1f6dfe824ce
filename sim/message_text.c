#include "sim/message_text.h"

int32_t message_chip(const struct board *board, const struct message *message) {
    return board_chip_at(board, message->bus, message->bus_number,
                         message->bus == BUS_I2C ? message->address : message->strobe);
}

void message_say_bytes(struct text *text, const struct message *message, size_t limit) {
    if (message->bus == BUS_I2C && message->bus_number > 0) {
        text_add(text, "bus %u ", message->bus_number + 1U);
    }
    if (message->bus == BUS_I2C) {
        text_add(text, "0x%02X %s%s", message->address, message->read ? "read " : "write",
                 message->address_acked ? "" : " NACK");
    } else {
        text_add(text, "%s", line_name(LINE_STB + message->strobe).text);
    }
    for (size_t i = 0; i < message->count && i < limit; i++) {
        // The controller ends every read with a NACK.
        const bool refused = message->bus == BUS_I2C && message->address_acked &&
                             message->acks != NULL && !message->acks[i] &&
                             !(message->read && i + 1 == message->count);
        text_add(text, " %02X%s", message->data[i], refused ? " NACK" : "");
    }
    text_add(text, "%s%s", message->count > limit ? " ..." : "",
             message->partial ? " (partial)" : "");
}

void message_say_meaning(struct text *text, const struct board *board,
                         const struct message *message, uint32_t pointer) {
    const int32_t index = message_chip(board, message);
    if (index == NO_CHIP) {
        return;
    }
    const struct chip *chip = &board->chips[index];
    const struct chip_model *model = chip_model(chip);
    text_add(text, "%s: ", chip->config.id);
    if (!message->read) {
        chip_say_write(chip, text, message->data, message->count);
    } else if (model->device.read == NULL) {
        text_add(text, "a read, but the chip is write-only");
    } else {
        text_add(text, "read ");
        registers_say(text, &model->registers, model->first_led, pointer, message->data,
                      message->count);
    }
}
