// Bus messages as text.
#ifndef ETSIM_SIM_MESSAGE_TEXT_H
#define ETSIM_SIM_MESSAGE_TEXT_H

#include "bus/protocols/decoder.h"
#include "sim/board/board.h"

// "0x32 write 03 1F", with NACKs marked. At most `limit` bytes are shown.
void message_say_bytes(struct text *text, const struct message *message, size_t limit);
// What it means to the chip it is for; nothing if there is none. For a read, `pointer` is where the
// chip's pointer stood before it.
void message_say_meaning(struct text *text, const struct board *board,
                         const struct message *message, uint32_t pointer);
int32_t message_chip(const struct board *board, const struct message *message);

#endif
