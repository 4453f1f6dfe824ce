// The shim's connection to etsim: one for each thread. It uses system calls directly, so that it
// does not meet its own hooks.
#include "sim/firmware/linux/shim/shim.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

// Out of the way of the numbers that programs and shells count on.
enum { FIRST_DESCRIPTOR = 300 };
enum { FIRST_SLICE_NS = 50000, LONGEST_SLICE_NS = 4000000 };

struct link {
    pid_t thread; // 0 for none
    int descriptor;
    uint64_t inode;
    bool busy;
};

static _Thread_local struct link own_link;
static struct shim_settings settings;
static pthread_key_t thread_end;

uint64_t inode_of(int descriptor) {
    struct statx status = {0};
    syscall(SYS_statx, descriptor, "", AT_EMPTY_PATH, STATX_INO, &status);
    return status.stx_ino;
}

static void hang_up(void *context) {
    struct link *link = context;
    if (link->thread != 0 && inode_of(link->descriptor) == link->inode) {
        close(link->descriptor);
    }
    link->thread = 0;
}

static void read_settings(void) {
    const char *path = getenv(CHANNEL_SOCKET_VARIABLE);
    const char *bus = getenv(CHANNEL_BUS_VARIABLE);
    const char *count = getenv(CHANNEL_BUS_COUNT_VARIABLE);
    const char *epoch = getenv(CHANNEL_EPOCH_VARIABLE);
    settings.active = path != NULL && bus != NULL && count != NULL && epoch != NULL &&
                      snprintf(settings.socket_path, sizeof settings.socket_path, "%s", path) > 0 &&
                      pthread_key_create(&thread_end, hang_up) == 0;
    if (settings.active) {
        settings.first_bus = (uint32_t)strtoul(bus, NULL, 10);
        settings.bus_count = (uint32_t)min_u64(strtoul(count, NULL, 10), CHANNEL_I2C_BUSES_MAX);
        settings.epoch_s = strtoull(epoch, NULL, 10);
    }
}

// A sanitizer may call in before the environment is there.
const struct shim_settings *shim_settings(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (environ != NULL) {
        pthread_once(&once, read_settings);
    }
    return &settings;
}

__attribute__((constructor)) static void start(void) {
    shim_settings();
}

int shim_result(int error_number, int result) {
    if (error_number != 0) {
        errno = error_number;
    }
    return error_number != 0 ? -1 : result;
}

// The program may have forked, or closed descriptors it did not know of.
static bool connect_link(struct link *link) {
    if (link->thread == gettid() && inode_of(link->descriptor) == link->inode) {
        return true;
    }
    hang_up(link);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", settings.socket_path);
    const int low = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    const int high = fcntl(low, F_DUPFD_CLOEXEC, FIRST_DESCRIPTOR);
    link->descriptor = high >= 0 ? high : low;
    if (high >= 0) {
        close(low);
    }
    if (connect(link->descriptor, (const struct sockaddr *)&address, sizeof address) != 0) {
        close(link->descriptor);
        return false;
    }
    link->thread = gettid();
    link->inode = inode_of(link->descriptor);
    pthread_setspecific(thread_end, &own_link);
    return true;
}

// Of the pieces, the first `size` bytes.
static int move_all(const struct link *link, const struct iovec *pieces, size_t count, size_t size,
                    bool sending) {
    for (size_t i = 0; i < count; i++) {
        const size_t length = min_u64(size, pieces[i].iov_len);
        size -= length;
        for (size_t done = 0; done < length;) {
            char *at = (char *)pieces[i].iov_base + done;
            const long moved = syscall(sending ? SYS_sendto : SYS_recvfrom, link->descriptor, at,
                                       length - done, MSG_NOSIGNAL, NULL, NULL);
            if (moved == 0 || (moved < 0 && errno != EINTR)) {
                return moved < 0 && errno == EFAULT ? EFAULT : ENODEV;
            }
            if (moved > 0) {
                done += (size_t)moved;
            }
        }
    }
    return size == 0 ? 0 : EIO;
}

static int send_request(struct link *link, const struct exchange *exchange) {
    struct request request = exchange->request;
    if (!connect_link(link)) {
        return ENODEV;
    }
    request.thread = link->thread;
    for (size_t i = 0; i < exchange->sent_count; i++) {
        request.size += exchange->sent[i].iov_len;
    }
    const int error_number =
        move_all(link, &(struct iovec){&request, sizeof request}, 1, sizeof request, true);
    return error_number != 0
               ? error_number
               : move_all(link, exchange->sent, exchange->sent_count, request.size, true);
}

static int receive_reply(const struct link *link, struct exchange *exchange, struct reply *reply) {
    const int error_number =
        move_all(link, &(struct iovec){reply, sizeof *reply}, 1, sizeof *reply, false);
    exchange->now_ns = reply->now_ns;
    return error_number != 0 ? error_number
                             : move_all(link, exchange->received, exchange->received_count,
                                        reply->read_count, false);
}

static long await_reply(const struct link *link, struct timespec *timeout) {
    return syscall(SYS_ppoll, &(struct pollfd){link->descriptor, POLLIN, 0}, 1, timeout, NULL, 0);
}

// A signal handler that calls in the middle of a call gets a connection of its own.
static struct link *take_link(struct link *spare) {
    struct link *link = own_link.busy ? spare : &own_link;
    link->busy = true;
    return link;
}

static void leave_link(struct link *link, int error_number) {
    if (error_number != 0 || link != &own_link) {
        hang_up(link);
    }
    link->busy = false;
}

int shim_call(struct exchange *exchange) {
    const int saved_errno = errno;
    const uint32_t kind = exchange->request.kind;
    struct link spare = {0};
    struct link *link = take_link(&spare);
    struct reply reply = {0};
    int error_number = send_request(link, exchange);
    if (error_number == 0 && (kind == REQUEST_SLEEP_FOR || kind == REQUEST_SLEEP_UNTIL) &&
        await_reply(link, NULL) < 0) {
        error_number = EINTR;
    }
    if (error_number == 0) {
        error_number = receive_reply(link, exchange, &reply);
    }
    leave_link(link, error_number);
    errno = saved_errno;
    return error_number != 0 ? error_number : reply.error_number;
}

int shim_ask(enum request_kind kind, uint64_t value) {
    return shim_call(&(struct exchange){.request = {kind, .value = value}});
}

bool shim_wait(uint64_t deadline_ns, shim_attempt *attempt, void *context) {
    struct link spare = {0};
    struct link *link = take_link(&spare);
    struct exchange exchange = {.request = {REQUEST_ALARM, .value = deadline_ns}};
    int error_number = send_request(link, &exchange);
    bool is_over = false;
    for (uint64_t slice_ns = FIRST_SLICE_NS;
         error_number == 0 && !is_over && await_reply(link, &(struct timespec){0}) <= 0;
         slice_ns = min_u64(2 * slice_ns, LONGEST_SLICE_NS)) {
        is_over = attempt(context, link->descriptor, slice_ns);
    }
    is_over = is_over || attempt(context, -1, 0);
    const int saved_errno = errno;
    exchange.request.kind = REQUEST_AWAKE;
    if (error_number == 0) {
        error_number = send_request(link, &exchange);
    }
    if (error_number == 0) {
        error_number = receive_reply(link, &exchange, &(struct reply){0});
    }
    leave_link(link, error_number);
    errno = saved_errno;
    return is_over;
}
