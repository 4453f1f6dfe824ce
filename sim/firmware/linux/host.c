// Computing takes no simulated time. Time passes on the bus, and when every thread of the program
// is asleep or waiting: then it jumps to the first one's waking.
#include "sim/firmware/linux/host.h"

#include "bus/base/os.h"
#include "sim/firmware/linux/family.h"
#include "sim/firmware/linux/launch.h"
#include "sim/firmware/linux/requests.h"
#include "sim/firmware/silence.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    CLIENTS_MAX = FAMILY_THREADS_MAX,
    // A program that only computes, or waits for the outside world, for this long gets real time.
    PATIENCE_MS = 2000,
    // A loop that polls the clock must come to an end, so after this many readings each costs more.
    FREE_READINGS = 32,
    READING_STEP_NS = 50,
};

struct client {
    int descriptor;
    pid_t thread;
    uint64_t wake_ns; // when it is due its reply
    bool waiting;
    uint64_t readings;
    size_t count;
    uint8_t *request;
};

struct host {
    struct firmware_site site;
    const char *name;
    char folder[sizeof(struct sockaddr_un) - 16];
    struct sockaddr_un address;
    int listener, signals;
    sigset_t signal_mask;
    pid_t program;
    int wait_status;
    bool ended, met_unhookable;
    uint64_t heard_wall_ns, moved_wall_ns;
    size_t client_count;
    struct client clients[CLIENTS_MAX];
    struct family family;
    uint8_t reply[sizeof(struct reply) + CHANNEL_REQUEST_MAX];
};

static void close_host(void *context) {
    struct host *host = context;
    char link[sizeof host->address.sun_path + 4];
    family_close(&host->family);
    for (size_t i = 0; i < host->client_count; i++) {
        close(host->clients[i].descriptor);
        free(host->clients[i].request);
    }
    text_format(link, sizeof link, "%s.so", host->address.sun_path);
    if (host->address.sun_path[0] != '\0') {
        unlink(link);
        unlink(host->address.sun_path);
        rmdir(host->folder);
    }
    close(host->listener);
    close(host->signals);
    sigprocmask(SIG_SETMASK, &host->signal_mask, NULL);
    free(host);
}

static uint64_t paced_ns(const struct host *host) {
    return host->site.pacer.wall_ns(host->site.pacer.context);
}

static void answer(struct host *host, struct client *client, struct reply reply) {
    memcpy(host->reply, &reply, sizeof reply);
    client->waiting = false;
    send(client->descriptor, host->reply, sizeof reply + reply.read_count, MSG_NOSIGNAL);
}

static void serve(struct host *host, struct client *client) {
    struct board *board = host->site.board;
    struct request request;
    memcpy(&request, client->request, sizeof request);
    client->count = 0;
    client->thread = request.thread;
    client->readings = request.kind == REQUEST_CLOCK ? client->readings + 1 : 0;
    host->met_unhookable |= request.kind == REQUEST_UNHOOKABLE;
    host->heard_wall_ns = os_wall_clock_ns();
    if (request.kind == REQUEST_TRANSFER) {
        const struct reply reply =
            request_transfer(client->request, board, host->site.i2c_hz, host->reply + sizeof reply);
        host->site.pacer.show(host->site.pacer.context);
        answer(host, client, reply);
        return;
    }
    uint64_t for_ns = request.kind == REQUEST_SLEEP_FOR ? min_u64(request.value, TIME_LIMIT_NS) : 0;
    if (client->readings > FREE_READINGS) {
        for_ns = min_u64(NS_PER_MS, (client->readings - FREE_READINGS) * READING_STEP_NS);
    }
    client->wake_ns = request.kind == REQUEST_SLEEP_UNTIL ? request.value : board->now_ns + for_ns;
    client->waiting = true;
    if (client->wake_ns <= board->now_ns) {
        answer(host, client, (struct reply){.now_ns = board->now_ns});
    }
}

// False if it has gone, or talks nonsense.
static bool hear(struct host *host, struct client *client) {
    const ssize_t got = recv(client->descriptor, client->request + client->count,
                             CHANNEL_REQUEST_MAX - client->count, MSG_DONTWAIT);
    client->count += got > 0 ? (size_t)got : 0;
    const size_t size = request_size(client->request, client->count);
    if (got <= 0 || size == 0 || client->count > size || client->waiting) {
        return got < 0 && errno == EAGAIN;
    }
    if (client->count == size) {
        serve(host, client);
    }
    return true;
}

static void admit(struct host *host) {
    struct ucred peer;
    socklen_t size = sizeof peer;
    const int descriptor = accept4(host->listener, NULL, NULL, SOCK_CLOEXEC);
    const bool is_owner = descriptor >= 0 &&
                          getsockopt(descriptor, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
                          peer.uid == geteuid();
    uint8_t *request =
        is_owner && host->client_count < CLIENTS_MAX ? malloc(CHANNEL_REQUEST_MAX) : NULL;
    if (request != NULL) {
        setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &(struct timeval){.tv_sec = 2},
                   sizeof(struct timeval));
        host->clients[host->client_count++] =
            (struct client){.descriptor = descriptor, .request = request};
    } else if (descriptor >= 0) {
        close(descriptor);
    }
}

static void on_signal(struct host *host) {
    struct signalfd_siginfo signal_info;
    if (read(host->signals, &signal_info, sizeof signal_info) > 0 &&
        signal_info.ssi_signo != SIGCHLD) {
        close_host(host);
        raise((int)signal_info.ssi_signo);
        _exit(128 + (int)signal_info.ssi_signo);
    }
    host->ended |= waitpid(host->program, &host->wait_status, WNOHANG) == host->program;
}

// True if anything happened.
static bool listen_for(struct host *host, int64_t timeout_ns) {
    struct pollfd sources[CLIENTS_MAX + 2];
    const size_t count = host->client_count;
    for (size_t i = 0; i < count; i++) {
        sources[i] = (struct pollfd){host->clients[i].descriptor, POLLIN, 0};
    }
    sources[count] = (struct pollfd){host->listener, POLLIN, 0};
    sources[count + 1] = (struct pollfd){host->signals, POLLIN, 0};
    if (ppoll(sources, count + 2,
              &(struct timespec){timeout_ns / (int64_t)NS_PER_S, timeout_ns % (int64_t)NS_PER_S},
              NULL) <= 0) {
        return false;
    }
    if (host->site.pacer.real_time) {
        board_drive(host->site.board, paced_ns(host), 0, 0);
    }
    for (size_t i = count; i-- > 0;) {
        struct client *client = &host->clients[i];
        if (sources[i].revents != 0 && !hear(host, client)) {
            close(client->descriptor);
            free(client->request);
            memmove(client, client + 1, (--host->client_count - i) * sizeof *client);
        }
    }
    if (sources[count].revents != 0) {
        admit(host);
    }
    if (sources[count + 1].revents != 0) {
        on_signal(host);
    }
    return true;
}

// Lets time pass if it may, or else waits a little for the program.
static void take_turn(struct host *host, uint64_t end_ns) {
    struct board *board = host->site.board;
    struct client *first = NULL;
    pid_t asleep[CLIENTS_MAX];
    size_t count = 0;
    for (struct client *client = host->clients; client < host->clients + host->client_count;
         client++) {
        if (client->waiting) {
            asleep[count++] = client->thread;
            first = first == NULL || client->wake_ns < first->wake_ns ? client : first;
        }
    }
    const uint64_t next_ns = first != NULL ? min_u64(first->wake_ns, end_ns) : end_ns;
    const uint64_t wall_ns = os_wall_clock_ns();
    const bool stalled =
        wall_ns - host->heard_wall_ns > PATIENCE_MS * NS_PER_MS && next_ns < TIME_LIMIT_NS;
    if (first != NULL && next_ns < TIME_LIMIT_NS && !family_is_busy(&host->family, asleep, count)) {
        // A thread that seems to wait may be waiting for us.
        if (host->family.count > 1 && listen_for(host, 0)) {
            return;
        }
        board_drive(board, next_ns, 0, 0);
    } else if (stalled) {
        board_drive(board, min_u64(next_ns, board->now_ns + (wall_ns - host->moved_wall_ns)), 0, 0);
    }
    host->moved_wall_ns = wall_ns;
    if (first != NULL && first->wake_ns <= board->now_ns && board->now_ns < end_ns) {
        answer(host, first, (struct reply){.now_ns = board->now_ns});
    }
    if (board->now_ns < end_ns) {
        listen_for(host, first != NULL ? 200 * (int64_t)NS_PER_US : 20 * (int64_t)NS_PER_MS);
    }
}

static enum firmware_state run_until(void *context, uint64_t t_ns, struct error *error) {
    struct host *host = context;
    struct board *board = host->site.board;
    while (!host->ended && board->now_ns < t_ns) {
        if (!host->site.pacer.real_time) {
            take_turn(host, t_ns);
        } else if (!listen_for(host, (int64_t)(t_ns - min_u64(t_ns, paced_ns(host))))) {
            board_drive(board, t_ns, 0, 0);
        }
    }
    const int status = host->wait_status;
    if (host->met_unhookable) {
        error_set(error, "%s tried to start a program that etsim cannot hook, such as a static one",
                  host->name);
        return FIRMWARE_REFUSED;
    }
    if (!host->ended || status == 0) {
        return host->ended ? FIRMWARE_ENDED : FIRMWARE_RUNNING;
    }
    if (WIFEXITED(status)) {
        error_set(error, "%s failed, with exit status %d", host->name, WEXITSTATUS(status));
    } else {
        error_set(error, "%s was killed by a signal: %s", host->name, strsignal(WTERMSIG(status)));
    }
    return FIRMWARE_FAILED;
}

// The socket is in a folder that only its owner can enter.
static bool open_socket(struct host *host, struct error *error) {
    const char *temporary = getenv("TMPDIR");
    text_format(host->folder, sizeof host->folder, "%s/etsim-XXXXXX",
                temporary != NULL && temporary[0] == '/' && strlen(temporary) < 64 ? temporary
                                                                                   : "/tmp");
    host->listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (mkdtemp(host->folder) != NULL) {
        host->address.sun_family = AF_UNIX;
        text_format(host->address.sun_path, sizeof host->address.sun_path, "%s/bus", host->folder);
    }
    return (host->address.sun_family == AF_UNIX &&
            bind(host->listener, (const struct sockaddr *)&host->address, sizeof host->address) ==
                0 &&
            listen(host->listener, CLIENTS_MAX) == 0) ||
           fail(error, "cannot make a socket in %s: %s", host->folder, strerror(errno));
}

static void conclude(void *context) {
    const struct host *host = context;
    watch_conclude(host->site.board, ALL_FINDINGS);
    silence_conclude(host->site.board, NULL);
}

bool linux_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                      const struct firmware_site *site, struct error *error) {
    static const int caught[] = {SIGCHLD, SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    struct host *host = calloc(1, sizeof *host);
    if (host == NULL) {
        return fail(error, "out of memory");
    }
    host->site = *site;
    host->name = spec->command[0];

    host->heard_wall_ns = os_wall_clock_ns();
    sigset_t signals;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(caught); i++) {
        sigaddset(&signals, caught[i]);
    }
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals, &host->signal_mask);
    host->signals = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
    family_open(&host->family, (pid_t)site->pacer.window_process);
    if (!open_socket(host, error) ||
        (host->program = launch_program(&(struct launch){spec, host->address.sun_path, site->output,
                                                         site->pacer.real_time, &host->signal_mask},
                                        error)) < 0) {
        close_host(host);
        return false;
    }
    *firmware = (struct firmware){
        .run_until = run_until, .close = close_host, .context = host, .conclude = conclude};
    return true;
}
