// The sockets of a program under `etsim exec`: its threads' requests, and its open devices.
#ifndef ETSIM_SIM_FIRMWARE_LINUX_SERVER_H
#define ETSIM_SIM_FIRMWARE_LINUX_SERVER_H

#include "sim/firmware/linux/kernel/kernel.h"
#include "sim/firmware/linux/process_tree.h"

#include <poll.h>
#include <sys/un.h>

enum { CLIENTS_MAX = TREE_THREADS_MAX };

enum client_state {
    CLIENT_FREE,
    CLIENT_ASLEEP,  // until its reply
    CLIENT_ALARMED, // it waits for something else as well
    CLIENT_RUNG,    // its alarm has been answered, and it has yet to notice
};

struct client {
    int descriptor;
    pid_t process, thread;
    enum client_state state;
    uint64_t wake_ns, rung_wall_ns;
    uint64_t readings; // since it last did something that takes time
    size_t count;
    uint8_t *request;
};

struct server {
    struct kernel kernel;
    char folder[sizeof(struct sockaddr_un) - 24];
    char path[sizeof(struct sockaddr_un) - 16];
    int listener, file_listener;
    bool met_unhookable;
    int unheard_error; // of a write whose result the program cannot be told
    bool is_over;      // what the program does no longer reaches the board
    size_t client_count;
    struct client clients[CLIENTS_MAX];
    // The first is the caller's.
    struct pollfd sources[3 + CLIENTS_MAX + KERNEL_FILES_MAX];
    uint8_t reply[sizeof(struct reply) + CHANNEL_REQUEST_MAX];
};

// For a zeroed one, which is to be closed whatever the result.
bool server_open(struct server *server, struct error *error);
void server_close(struct server *server);
// True if there is something for server_serve(), or the caller's own descriptor has input.
bool server_await(struct server *server, int own_descriptor, uint64_t timeout_ns);
void server_serve(struct server *server);
// The one that is to be woken first, or NULL.
struct client *server_first_sleeper(struct server *server);
void server_wake(struct server *server, struct client *client);

#endif
