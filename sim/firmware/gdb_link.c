#include "sim/firmware/gdb_link.h"

#include <errno.h>
#include <string.h>

enum { INTERRUPT = 3, CHECKSUM_SIZE = 3 };

bool gdb_link_open(struct gdb_link *link, uint16_t *port, struct error *error) {
    link->socket = NO_SOCKET;
    link->listener = os_listen(port);
    return link->listener != NO_SOCKET ||
           fail(error, "--gdb: cannot listen on port %u: %s", *port, strerror(errno));
}

void gdb_link_close(struct gdb_link *link) {
    os_socket_close(link->listener);
    os_socket_close(link->socket);
    link->listener = link->socket = NO_SOCKET;
}

static void drop(struct gdb_link *link, size_t count) {
    link->received -= count;
    memmove(link->input, link->input + count, link->received);
}

// TCP loses nothing, so checksums are not looked at. Whatever else comes, such as a web browser's
// request, ends the connection.
static enum gdb_news take(struct gdb_link *link) {
    while (link->received > 0 && link->input[0] != '$') {
        const char byte = link->input[0];
        drop(link, 1);
        if (byte != '+' && byte != '-') {
            return byte == INTERRUPT ? GDB_INTERRUPT : GDB_GONE;
        }
    }
    const char *end = memchr(link->input, '#', link->received);
    const size_t length = end != NULL ? (size_t)(end - link->input) : link->received;
    if (length + CHECKSUM_SIZE > link->received) {
        return link->received == sizeof link->input ? GDB_GONE : GDB_NOTHING;
    }
    memcpy(link->packet, link->input + 1, length - 1);
    link->packet[length - 1] = '\0';
    drop(link, length + CHECKSUM_SIZE);
    os_send(link->socket, "+", 1);
    return GDB_PACKET;
}

enum gdb_news gdb_link_await(struct gdb_link *link, int32_t timeout_ms) {
    if (link->socket == NO_SOCKET) {
        link->socket =
            os_socket_await(link->listener, timeout_ms) ? os_accept(link->listener) : NO_SOCKET;
        return GDB_NOTHING;
    }
    const enum gdb_news news = take(link);
    if (news != GDB_NOTHING || !os_socket_await(link->socket, timeout_ms)) {
        return news;
    }
    const int64_t count =
        os_receive(link->socket, link->input + link->received, sizeof link->input - link->received);
    if (count > 0) {
        link->received += (size_t)count;
    }
    return count > 0 ? take(link) : GDB_GONE;
}

void gdb_link_send(struct gdb_link *link, const char *packet) {
    char whole[2 * GDB_PACKET_SIZE + 8];
    uint32_t sum = 0;
    for (const char *at = packet; *at != '\0'; at++) {
        sum += (uint8_t)*at;
    }
    text_format(whole, sizeof whole, "$%s#%02x", packet, sum % 256);
    os_send(link->socket, whole, strlen(whole));
}
