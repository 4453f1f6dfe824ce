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

struct link {
    pid_t thread; // 0 for none
    int descriptor;
    ino_t inode;
    bool busy;
};

static _Thread_local struct link own_link;
static struct shim_settings settings;
static pthread_key_t thread_end;

static void hang_up(void *context) {
    struct link *link = context;
    struct stat status;
    if (link->thread != 0 && fstat(link->descriptor, &status) == 0 &&
        status.st_ino == link->inode) {
        close(link->descriptor);
    }
    link->thread = 0;
}

static void read_settings(void) {
    const char *path = getenv(CHANNEL_SOCKET_VARIABLE);
    const char *bus = getenv(CHANNEL_BUS_VARIABLE);
    const char *epoch = getenv(CHANNEL_EPOCH_VARIABLE);
    settings.active = path != NULL && bus != NULL &&
                      snprintf(settings.socket_path, sizeof settings.socket_path, "%s", path) > 0 &&
                      snprintf(settings.bus, sizeof settings.bus, "%s", bus) > 0 &&
                      pthread_key_create(&thread_end, hang_up) == 0;
    settings.simulates_time = settings.active && epoch != NULL;
    settings.epoch_s = epoch != NULL ? strtoull(epoch, NULL, 10) : 0;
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
    errno = error_number != 0 ? error_number : errno;
    return error_number != 0 ? -1 : result;
}

// The program may have forked, or closed descriptors it did not know of.
static bool connect_link(struct link *link) {
    struct stat status;
    if (link->thread == gettid() && fstat(link->descriptor, &status) == 0 &&
        status.st_ino == link->inode) {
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
    if (connect(link->descriptor, (const struct sockaddr *)&address, sizeof address) != 0 ||
        fstat(link->descriptor, &status) != 0) {
        close(link->descriptor);
        return false;
    }
    link->thread = gettid();
    link->inode = status.st_ino;
    pthread_setspecific(thread_end, &own_link);
    return true;
}

static int move_all(const struct link *link, const struct iovec *pieces, size_t count,
                    bool sending) {
    for (size_t i = 0; i < count; i++) {
        for (size_t done = 0; done < pieces[i].iov_len;) {
            char *at = (char *)pieces[i].iov_base + done;
            const long moved = syscall(sending ? SYS_sendto : SYS_recvfrom, link->descriptor, at,
                                       pieces[i].iov_len - done, MSG_NOSIGNAL, NULL, NULL);
            if (moved == 0 || (moved < 0 && errno != EINTR)) {
                return moved < 0 && errno == EFAULT ? EFAULT : ENODEV;
            }
            done += moved > 0 ? (size_t)moved : 0;
        }
    }
    return 0;
}

int shim_call(enum request_kind kind, uint64_t value, const struct iovec *sent, size_t sent_count,
              const struct iovec *received, size_t received_count, uint64_t *now_ns) {
    // A signal handler that calls in the middle of a call gets a connection of its own.
    struct link spare = {0};
    struct link *link = own_link.busy ? &spare : &own_link;
    struct reply reply = {0};
    const int saved_errno = errno;
    link->busy = true;
    int error_number = connect_link(link) ? 0 : ENODEV;
    struct request request = {kind, link->thread, value};
    error_number = error_number != 0
                       ? error_number
                       : move_all(link, &(struct iovec){&request, sizeof request}, 1, true);
    error_number = error_number != 0 ? error_number : move_all(link, sent, sent_count, true);
    if (error_number == 0 && (kind == REQUEST_SLEEP_FOR || kind == REQUEST_SLEEP_UNTIL)) {
        error_number =
            syscall(SYS_ppoll, &(struct pollfd){link->descriptor, POLLIN, 0}, 1, NULL, NULL, 0) < 0
                ? EINTR
                : 0;
    }
    error_number = error_number != 0
                       ? error_number
                       : move_all(link, &(struct iovec){&reply, sizeof reply}, 1, false);
    error_number =
        error_number != 0 ? error_number : move_all(link, received, received_count, false);
    if (error_number != 0 || link == &spare) {
        hang_up(link);
    }
    link->busy = false;
    if (now_ns != NULL) {
        *now_ns = reply.now_ns;
    }
    errno = saved_errno;
    return error_number != 0 ? error_number : reply.error_number;
}
