#include "sim/firmware/linux/server.h"

#include "bus/base/os.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

// A loop that polls the clock or a pin must come to an end, so after this many readings each
// costs more.
enum { FREE_READINGS = 32, READING_STEP_NS = 50 };

static void answer(struct server *server, struct client *client, int error_number, uint32_t size) {
    const struct reply reply = {server->kernel.board->now_ns, error_number, size};
    memcpy(server->reply, &reply, sizeof reply);
    send(client->descriptor, server->reply, sizeof reply + size, MSG_NOSIGNAL);
}

void server_wake(struct server *server, struct client *client) {
    client->state = client->state == CLIENT_ALARMED ? CLIENT_RUNG : CLIENT_FREE;
    client->rung_wall_ns = os_wall_clock_ns();
    answer(server, client, 0, 0);
}

struct client *server_first_sleeper(struct server *server) {
    struct client *first = NULL;
    for (struct client *at = server->clients; at < server->clients + server->client_count; at++) {
        if ((at->state == CLIENT_ASLEEP || at->state == CLIENT_ALARMED) &&
            (first == NULL || at->wake_ns < first->wake_ns)) {
            first = at;
        }
    }
    return first;
}

static void wait_until(struct server *server, struct client *client, enum client_state state,
                       uint64_t wake_ns) {
    client->state = state;
    client->wake_ns = wake_ns;
    if (wake_ns <= server->kernel.board->now_ns) {
        server_wake(server, client);
    }
}

static void serve_time(struct server *server, struct client *client,
                       const struct request *request) {
    const uint64_t now_ns = server->kernel.board->now_ns;
    uint64_t wake_ns = request->value;
    if (request->kind == REQUEST_CLOCK) {
        client->readings += !server->is_over;
        wake_ns = now_ns + min_u64(NS_PER_MS,
                                   READING_STEP_NS *
                                       (max_u64(client->readings, FREE_READINGS) - FREE_READINGS));
    } else {
        if (request->kind == REQUEST_SLEEP_FOR) {
            wake_ns = now_ns + min_u64(wake_ns, TIME_LIMIT_NS);
        }
        if (wake_ns > now_ns) {
            client->readings = 0;
        }
    }
    wait_until(server, client, request->kind == REQUEST_ALARM ? CLIENT_ALARMED : CLIENT_ASLEEP,
               server->is_over && request->kind == REQUEST_CLOCK ? 0 : wake_ns);
}

static bool reads_a_pin(const struct request *request) {
    return request->kind == REQUEST_IOCTL && (request->value == GPIO_V2_LINE_GET_VALUES_IOCTL ||
                                              request->value == GPIOHANDLE_GET_LINE_VALUES_IOCTL);
}

static void serve_device(struct server *server, struct client *client,
                         const struct request *request) {
    struct board *board = server->kernel.board;
    const uint64_t before_ns = board->now_ns;
    struct call call = {*request, client->process, client->request + sizeof *request,
                        server->reply + sizeof(struct reply), 0};
    const int error_number = server->is_over ? 0 : kernel_serve(&server->kernel, &call);
    if (!reads_a_pin(request)) {
        if (board->now_ns > before_ns) {
            client->readings = 0;
        }
    } else if (++client->readings > FREE_READINGS && !server->is_over) {
        board_wait(board,
                   board->now_ns + min_u64(100 * NS_PER_US, client->readings * READING_STEP_NS));
    }
    answer(server, client, error_number, call.answer_size);
}

static void serve(struct server *server, struct client *client, const struct request *request) {
    const enum client_state state = client->state;
    client->thread = request->thread;
    client->state = CLIENT_FREE;
    if (request->kind <= REQUEST_ALARM) {
        serve_time(server, client, request);
    } else if (request->kind > REQUEST_UNHOOKABLE) {
        serve_device(server, client, request);
    } else if (request->kind == REQUEST_UNHOOKABLE || state == CLIENT_ALARMED) {
        server->met_unhookable |= request->kind == REQUEST_UNHOOKABLE;
        answer(server, client, 0, 0);
    }
}

// False if it has gone, or talks nonsense.
static bool hear(struct server *server, struct client *client) {
    const ssize_t got = recv(client->descriptor, client->request + client->count,
                             CHANNEL_REQUEST_MAX - client->count, MSG_DONTWAIT);
    if (got <= 0 || client->state == CLIENT_ASLEEP) {
        return got < 0 && errno == EAGAIN;
    }
    struct request request;
    for (client->count += (size_t)got; client->count >= sizeof request;) {
        memcpy(&request, client->request, sizeof request);
        if (request.size > CHANNEL_REQUEST_MAX - sizeof request) {
            return false;
        }
        const size_t size = sizeof request + request.size;
        if (client->count < size) {
            break;
        }
        serve(server, client, &request);
        client->count -= size;
        memmove(client->request, client->request + size, client->count);
    }
    return true;
}

// What the program wrote without the shim, as the C library's streams do. False once it is closed.
static bool hear_file(struct server *server, const struct file *file) {
    uint8_t bytes[CHANNEL_PART_BYTES_MAX];
    for (;;) {
        const ssize_t got = recv(file->descriptor, bytes, sizeof bytes, MSG_DONTWAIT);
        struct call call = {{REQUEST_WRITE, .file = file->name.id, .size = (uint64_t)got},
                            .bytes = bytes,
                            .answer = server->reply};
        if (got <= 0) {
            struct pollfd state = {file->descriptor, 0, 0};
            return poll(&state, 1, 0) == 0;
        }
        const int error_number = server->is_over ? 0 : kernel_serve(&server->kernel, &call);
        if (error_number != 0) {
            server->unheard_error = error_number;
        }
    }
}

// The descriptor of a connection from our own user, or -1.
static int admit(int listener, struct file_name *name, pid_t *process) {
    struct ucred peer;
    socklen_t size = sizeof *name;
    *name = (struct file_name){0};
    const int descriptor = accept4(listener, (struct sockaddr *)name, &size, SOCK_CLOEXEC);
    size = sizeof peer;
    if (descriptor >= 0 && getsockopt(descriptor, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
        peer.uid == geteuid()) {
        *process = peer.pid;
        return descriptor;
    }
    if (descriptor >= 0) {
        close(descriptor);
    }
    return -1;
}

static void admit_client(struct server *server) {
    struct client client = {0};
    client.descriptor = admit(server->listener, &(struct file_name){0}, &client.process);
    if (client.descriptor < 0) {
        return;
    }
    client.request = server->client_count < CLIENTS_MAX ? malloc(CHANNEL_REQUEST_MAX) : NULL;
    if (client.request == NULL) {
        close(client.descriptor);
        return;
    }
    setsockopt(client.descriptor, SOL_SOCKET, SO_SNDTIMEO, &(struct timeval){.tv_sec = 2},
               sizeof(struct timeval));
    server->clients[server->client_count++] = client;
}

static void serve_file(struct server *server, struct file *file) {
    if (!hear_file(server, file)) {
        close(file->descriptor);
        kernel_remove_file(&server->kernel, file);
    }
}

static void admit_files(struct server *server) {
    struct kernel *kernel = &server->kernel;
    struct file_name name;
    for (int descriptor = 0;
         (descriptor = admit(server->file_listener, &name, &(pid_t){0})) >= 0;) {
        if (!kernel_add_file(kernel, descriptor, &name)) {
            close(descriptor);
            continue;
        }
        // To poll(), a bus is always ready; and a read that goes round the shim must not hang.
        if (name.kind == DEVICE_I2C || name.kind == DEVICE_SPI) {
            shutdown(descriptor, SHUT_WR);
        }
        serve_file(server, &kernel->files[kernel->file_count - 1]);
    }
}

// The kernel looks at these in order. So if it sees a request, it also sees each open(), write and
// close() that came before; and if it sees the program's end, everything.
bool server_await(struct server *server, int own_descriptor, uint64_t timeout_ns) {
    struct pollfd *source = server->sources;
    *source++ = (struct pollfd){own_descriptor, POLLIN, 0};
    *source++ = (struct pollfd){server->listener, POLLIN, 0};
    for (size_t i = 0; i < server->client_count; i++) {
        *source++ = (struct pollfd){server->clients[i].descriptor, POLLIN, 0};
    }
    for (size_t i = 0; i < server->kernel.file_count; i++) {
        *source++ = (struct pollfd){server->kernel.files[i].descriptor, POLLIN, 0};
    }
    *source++ = (struct pollfd){server->file_listener, POLLIN, 0};
    const struct timespec timeout = {(time_t)(timeout_ns / NS_PER_S),
                                     (long)(timeout_ns % NS_PER_S)};
    return ppoll(server->sources, (nfds_t)(source - server->sources), &timeout, NULL) > 0;
}

void server_serve(struct server *server) {
    const struct pollfd *clients = server->sources + 2;
    const struct pollfd *files = clients + server->client_count;
    const bool has_new_files = files[server->kernel.file_count].revents != 0;
    for (size_t i = server->kernel.file_count; i-- > 0;) {
        if (files[i].revents != 0) {
            serve_file(server, &server->kernel.files[i]);
        }
    }
    if (has_new_files) {
        admit_files(server);
    }
    for (size_t i = server->client_count; i-- > 0;) {
        struct client *client = &server->clients[i];
        if (clients[i].revents != 0 && !hear(server, client)) {
            close(client->descriptor);
            free(client->request);
            memmove(client, client + 1, (--server->client_count - i) * sizeof *client);
        }
    }
    if (server->sources[1].revents != 0) {
        admit_client(server);
    }
}

static int listen_at(const struct server *server, const char *suffix, int type) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    text_format(address.sun_path, sizeof address.sun_path, "%s%s", server->path, suffix);
    const int listener = socket(AF_UNIX, type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener >= 0 && (bind(listener, (const struct sockaddr *)&address, sizeof address) != 0 ||
                          listen(listener, CLIENTS_MAX) != 0)) {
        close(listener);
        return -1;
    }
    return listener;
}

// The sockets are in a folder that only its owner can enter.
bool server_open(struct server *server, struct error *error) {
    const char *temporary = getenv("TMPDIR");
    server->listener = server->file_listener = -1;
    text_format(server->folder, sizeof server->folder, "%s/etsim-XXXXXX",
                temporary != NULL && temporary[0] == '/' && strlen(temporary) < 64 ? temporary
                                                                                   : "/tmp");
    if (mkdtemp(server->folder) != NULL) {
        text_format(server->path, sizeof server->path, "%s/bus", server->folder);
        server->listener = listen_at(server, "", SOCK_STREAM);
        server->file_listener = listen_at(server, CHANNEL_FILES_SUFFIX, SOCK_SEQPACKET);
    }
    return (server->listener >= 0 && server->file_listener >= 0) ||
           fail(error, "cannot make a socket in %s: %s", server->folder, strerror(errno));
}

void server_close(struct server *server) {
    static const char *const suffixes[] = {"", CHANNEL_FILES_SUFFIX, ".so"};
    for (size_t i = 0; i < server->client_count; i++) {
        close(server->clients[i].descriptor);
        free(server->clients[i].request);
    }
    for (size_t i = 0; i < server->kernel.file_count; i++) {
        close(server->kernel.files[i].descriptor);
    }
    for (size_t i = 0; i < COUNT_OF(suffixes) && server->path[0] != '\0'; i++) {
        char path[sizeof server->path + 8];
        text_format(path, sizeof path, "%s%s", server->path, suffixes[i]);
        unlink(path);
    }
    rmdir(server->folder);
    close(server->listener);
    close(server->file_listener);
}
