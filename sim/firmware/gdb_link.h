// The packets of gdb's remote protocol, over one connection on the loopback interface.
#ifndef ETSIM_SIM_FIRMWARE_GDB_LINK_H
#define ETSIM_SIM_FIRMWARE_GDB_LINK_H

#include "bus/base/os.h"

enum { GDB_PACKET_SIZE = 4096 };

enum gdb_news { GDB_NOTHING, GDB_PACKET, GDB_INTERRUPT, GDB_GONE };

struct gdb_link {
    int64_t listener, socket;
    size_t received;
    char input[2 * GDB_PACKET_SIZE];
    char packet[2 * GDB_PACKET_SIZE];
};

bool gdb_link_open(struct gdb_link *link, uint16_t *port, struct error *error);
void gdb_link_close(struct gdb_link *link);
// Takes the connection first, if there is none yet. GDB_PACKET leaves its text in `packet`.
enum gdb_news gdb_link_await(struct gdb_link *link, int32_t timeout_ms);
void gdb_link_send(struct gdb_link *link, const char *packet);

#endif
