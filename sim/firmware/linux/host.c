// Computing takes no simulated time. Time passes on the bus, and when every thread of the program
// is waiting: then it jumps to the first one's waking. While the program waits in a way that is not
// simulated, or only computes, it follows the wall clock.
#include "sim/firmware/linux/host.h"

#include "bus/base/os.h"
#include "sim/firmware/linux/launch.h"
#include "sim/firmware/linux/server.h"
#include "sim/firmware/silence.h"

#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    // How long a program may compute, or wait for who knows what, before it gets real time.
    COMPUTING_MS = 2000,
    WAITING_MS = 100,
    // A thread whose alarm has rung notices within this, unless it needs a lock first.
    NOTICING_MS = 20,
    FAREWELL_MS = 2000,
    LOOK_AGAIN_US = 200,
    LOOK_AGAIN_IDLE_US = 2000,
};

struct pace {
    bool is_real, was_real, has_jumped;
    uint64_t wall_ns, simulated_ns; // of one moment: the last at which simulation moved the clock
    uint64_t active_wall_ns;        // when the program was last seen to do anything
    uint64_t waited_ns, waited_before_ns;
};

struct host {
    struct firmware_site site;
    const char *name;
    int signals;
    sigset_t signal_mask;
    pid_t program;
    int wait_status;
    bool ended;     // the first process
    bool all_ended; // and what it left behind, or that will never move again
    bool spoke_of_pins, spoke_of_streams;
    struct pace pace;
    struct family family;
    struct server server;
};

static void release(struct host *host) {
    family_close(&host->family);
    server_close(&host->server);
    close(host->signals);
    sigprocmask(SIG_SETMASK, &host->signal_mask, NULL);
    free(host);
}

static void on_signal(struct host *host) {
    struct signalfd_siginfo signal_info;
    if (read(host->signals, &signal_info, sizeof signal_info) > 0 &&
        signal_info.ssi_signo != SIGCHLD) {
        release(host);
        raise((int)signal_info.ssi_signo);
        _exit(128 + (int)signal_info.ssi_signo);
    }
    host->ended |= waitpid(host->program, &host->wait_status, WNOHANG) == host->program;
}

static uint64_t paced_ns(const struct host *host) {
    return host->site.pacer.real_time
               ? host->site.pacer.wall_ns(host->site.pacer.context)
               : host->pace.simulated_ns + (os_wall_clock_ns() - host->pace.wall_ns);
}

static void move_to(struct host *host, uint64_t t_ns) {
    board_drive(host->site.board, t_ns, 0, 0);
    kernel_follow(&host->server.kernel);
}

static void remark(struct host *host) {
    if (host->server.kernel.drove_pins && !host->spoke_of_pins) {
        host->spoke_of_pins = true;
        firmware_note(&host->site,
                      "exec cannot judge bit-banged timing: a call on a pin takes a fixed %s",
                      time_format(KERNEL_CALL_NS).text);
    }
    if (host->server.unheard_error != 0 && !host->spoke_of_streams) {
        host->spoke_of_streams = true;
        firmware_note(&host->site,
                      "at %s, a write through a stream of the C library failed (%s). "
                      "Under etsim only write() and ioctl() return that error, "
                      "so the program took it for a success",
                      time_format_short(host->site.board->now_ns).text,
                      strerror(host->server.unheard_error));
    }
}

// True if anything happened. On real time, the clock does not pass `limit_ns`.
static bool listen_for(struct host *host, uint64_t timeout_ns, uint64_t limit_ns) {
    struct pace *pace = &host->pace;
    struct board *board = host->site.board;
    if (!server_await(&host->server, host->signals, timeout_ns)) {
        return false;
    }
    if (pace->is_real) {
        move_to(host, min_u64(limit_ns, paced_ns(host)));
    }
    const uint64_t before_ns = board->now_ns;
    server_serve(&host->server);
    pace->has_jumped = false;
    pace->active_wall_ns = os_wall_clock_ns();
    pace->waited_before_ns += pace->waited_ns;
    pace->waited_ns = 0;
    if (board->now_ns > before_ns) {
        pace->wall_ns = pace->active_wall_ns;
        pace->simulated_ns = board->now_ns;
        kernel_follow(&host->server.kernel);
        host->site.pacer.show(host->site.pacer.context);
    }
    remark(host);
    if (host->server.sources[0].revents != 0) {
        on_signal(host);
    }
    return true;
}

static enum family_state look(struct host *host) {
    struct server *server = &host->server;
    struct family_known known = {.count = 0};
    const struct client *end = server->clients + server->client_count;
    // A signal ends a sleep, so after one every thread needs a look.
    for (const struct client *at = server->clients; at < end; at++) {
        if (at->state == CLIENT_ASLEEP && !server->kernel.has_signalled) {
            known.threads[known.count++] = at->thread;
        }
    }
    known.asleep_count = known.count;
    for (const struct client *at = server->clients; at < end; at++) {
        if (at->state == CLIENT_RUNG &&
            os_wall_clock_ns() - at->rung_wall_ns < NOTICING_MS * NS_PER_MS) {
            return FAMILY_BUSY;
        }
        if (at->state == CLIENT_ALARMED || at->state == CLIENT_RUNG) {
            known.threads[known.count++] = at->thread;
        }
    }
    const enum family_state state = family_look(&host->family, &known);
    server->kernel.has_signalled &= state == FAMILY_BUSY;
    return state;
}

static void go_real(struct host *host, uint64_t since_wall_ns, const char *why) {
    struct pace *pace = &host->pace;
    if (!pace->was_real) {
        firmware_note(&host->site,
                      "at %s, %s %s. While it does, its clock goes on in real time, "
                      "so the run is no faster than on a board, and may not repeat exactly",
                      time_format_short(host->site.board->now_ns).text, host->name, why);
    }
    pace->is_real = pace->was_real = true;
    pace->wall_ns = since_wall_ns;
    pace->simulated_ns = host->site.board->now_ns;
}

// For a program whose time cannot jump.
static void choose_pace(struct host *host, enum family_state state, bool time_matters) {
    struct pace *pace = &host->pace;
    const uint64_t wall_ns = os_wall_clock_ns();
    if (state == FAMILY_BUSY) {
        pace->active_wall_ns = wall_ns;
        if (time_matters && wall_ns - pace->wall_ns > COMPUTING_MS * NS_PER_MS) {
            go_real(host, wall_ns, "computes for seconds without waiting");
        }
        return;
    }
    pace->waited_ns = wall_ns - pace->active_wall_ns;
    if (state == FAMILY_TIMED || pace->was_real ||
        pace->waited_ns + pace->waited_before_ns > WAITING_MS * NS_PER_MS) {
        go_real(host, pace->active_wall_ns - pace->waited_before_ns,
                "waits in a way that etsim does not simulate");
        pace->waited_before_ns = pace->waited_ns = 0;
    }
}

// Lets time pass if it may, or else waits a little for the program.
static void take_turn(struct host *host, uint64_t end_ns) {
    struct board *board = host->site.board;
    struct pace *pace = &host->pace;
    struct client *first = server_first_sleeper(&host->server);
    const struct kernel_outlook outlook = kernel_outlook(&host->server.kernel);
    const uint64_t next_ns =
        min_u64(min_u64(end_ns, outlook.next_ns), first != NULL ? first->wake_ns : TIME_NEVER);
    const bool has_deadline = (first != NULL || outlook.is_waited_on) && next_ns < TIME_LIMIT_NS;
    if (first != NULL && first->wake_ns <= board->now_ns && pace->is_real) {
        server_wake(&host->server, first);
        return;
    }
    if (first == NULL && !pace->has_jumped &&
        listen_for(host, (has_deadline ? LOOK_AGAIN_US : LOOK_AGAIN_IDLE_US) * NS_PER_US,
                   next_ns)) {
        return;
    }
    enum family_state state = look(host);
    // A thread that seems to wait may be waiting for us.
    if (state != FAMILY_BUSY && listen_for(host, 0, next_ns)) {
        return;
    }
    state = state == FAMILY_STILL && outlook.has_real_timer ? FAMILY_TIMED : state;
    const bool jumps = state == FAMILY_STILL && has_deadline;
    if (jumps) {
        move_to(host, next_ns);
        *pace = (struct pace){.was_real = pace->was_real, .simulated_ns = board->now_ns};
        pace->wall_ns = pace->active_wall_ns = os_wall_clock_ns();
    } else if (host->ended && state != FAMILY_BUSY) {
        host->all_ended = true;
    } else if (!pace->is_real) {
        choose_pace(host, state, next_ns < TIME_LIMIT_NS);
    } else {
        move_to(host, min_u64(next_ns, paced_ns(host)));
    }
    pace->has_jumped = jumps;
    if (first != NULL && first->wake_ns <= board->now_ns && board->now_ns < end_ns) {
        server_wake(&host->server, first);
    }
    if (first != NULL && board->now_ns < end_ns) {
        listen_for(host, jumps && first->state == CLIENT_ASLEEP ? 0 : LOOK_AGAIN_US * NS_PER_US,
                   jumps ? board->now_ns : next_ns);
    }
}

// With the window, the program has the real clock, and the board keeps to it.
static void keep_to_the_window(struct host *host, uint64_t end_ns) {
    const uint64_t next_ns = min_u64(end_ns, kernel_outlook(&host->server.kernel).next_ns);
    if (!listen_for(host, next_ns - min_u64(next_ns, paced_ns(host)), TIME_NEVER)) {
        move_to(host, next_ns);
    }
}

static void wait_until_still(struct host *host) {
    const uint64_t since_ns = os_wall_clock_ns();
    do {
        host->server.kernel.has_signalled = true;
    } while ((listen_for(host, LOOK_AGAIN_IDLE_US * NS_PER_US, 0) || look(host) == FAMILY_BUSY) &&
             os_wall_clock_ns() - since_ns < FAREWELL_MS * NS_PER_MS);
}

// What the program left in the background goes on only in a run that has an end of its own.
static bool goes_on(struct host *host, uint64_t t_ns) {
    if (host->ended && !host->all_ended) {
        const bool is_bounded = t_ns < TIME_LIMIT_NS;
        if (!is_bounded && family_count_living(&host->family) > 0) {
            wait_until_still(host);
        }
        host->all_ended = !is_bounded || host->wait_status != 0 ||
                          (host->site.pacer.real_time && family_count_living(&host->family) == 0);
    }
    return !host->all_ended;
}

static enum firmware_state run_until(void *context, uint64_t t_ns, struct error *error) {
    struct host *host = context;
    while (goes_on(host, t_ns) && host->site.board->now_ns < t_ns) {
        (host->site.pacer.real_time ? keep_to_the_window : take_turn)(host, t_ns);
    }
    const int status = host->wait_status;
    if (host->server.met_unhookable) {
        error_set(error, "%s tried to start a program that etsim cannot hook, such as a static one",
                  host->name);
        return FIRMWARE_REFUSED;
    }
    if (!host->ended || status == 0) {
        return host->all_ended ? FIRMWARE_ENDED : FIRMWARE_RUNNING;
    }
    if (WIFEXITED(status)) {
        error_set(error, "%s failed, with exit status %d", host->name, WEXITSTATUS(status));
    } else {
        error_set(error, "%s was killed by a signal: %s", host->name, strsignal(WTERMSIG(status)));
    }
    return FIRMWARE_FAILED;
}

static bool is_parent(void *host, pid_t process, bool has_children) {
    (void)host;
    (void)process;
    return has_children;
}

static bool is_client(void *context, pid_t process, bool has_children) {
    const struct host *host = context;
    bool found = process == host->program;
    for (size_t i = 0; i < host->server.client_count; i++) {
        found |= host->server.clients[i].process == process;
    }
    return found && !has_children;
}

static bool is_left(void *host, pid_t process, bool has_children) {
    (void)host;
    (void)process;
    (void)has_children;
    return true;
}

// Shells go first, so that they start nothing more; then those that drive the board, as by Ctrl-C;
// and last the filters that pass on their output.
static void close_host(void *context) {
    struct host *host = context;
    host->server.is_over = true;
    host->pace.is_real = false;
    const uint32_t living = family_count_living(&host->family);
    if (living > 0 && host->all_ended && host->wait_status == 0) {
        firmware_note(&host->site,
                      "%s left %u process%s running, which etsim ends. "
                      "With --for, those go on for as long as they compute or sleep",
                      host->name, living, living == 1 ? "" : "es");
    }
    if (living > 0) {
        family_signal(&host->family, CHANNEL_FAREWELL_SIGNAL, FAREWELL_AT_ONCE, is_parent, host);
        family_signal(&host->family, CHANNEL_FAREWELL_SIGNAL, FAREWELL_AS_INTERRUPTED, is_client,
                      host);
        wait_until_still(host);
        family_signal(&host->family, CHANNEL_FAREWELL_SIGNAL, FAREWELL_AT_ONCE, is_left, host);
        wait_until_still(host);
    }
    release(host);
}

static void conclude(void *context) {
    struct host *host = context;
    const struct kernel *kernel = &host->server.kernel;
    watch_conclude(host->site.board, ALL_FINDINGS);
    silence_conclude(host->site.board, kernel->drove_pins ? &kernel->pins : NULL);
}

static uint64_t clock_ns(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

bool linux_host_is_here(struct error *error) {
    (void)error;
    return true;
}

bool linux_host_start(struct firmware *firmware, const struct firmware_spec *spec,
                      const struct firmware_site *site, struct error *error) {
    static const int caught[] = {SIGCHLD, SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    struct host *host = calloc(1, sizeof *host);
    if (host == NULL) {
        return fail(error, "out of memory");
    }
    struct kernel *kernel = &host->server.kernel;
    const bool real_time = host->pace.is_real = site->pacer.real_time;
    const uint64_t epoch_s = clock_ns(CLOCK_REALTIME) / NS_PER_S;
    host->site = *site;
    host->name = spec->command[0];
    host->pace.wall_ns = host->pace.active_wall_ns = os_wall_clock_ns();
    kernel->monotonic_origin_ns =
        real_time ? clock_ns(CLOCK_MONOTONIC) - paced_ns(host) : CHANNEL_UPTIME_S * NS_PER_S;
    kernel->wall_origin_ns =
        real_time ? clock_ns(CLOCK_REALTIME) - paced_ns(host) : epoch_s * NS_PER_S;
    sigset_t signals;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(caught); i++) {
        sigaddset(&signals, caught[i]);
    }
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals, &host->signal_mask);
    host->signals = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
    family_open(&host->family, (pid_t)site->pacer.window_process);
    const struct launch launch = {spec, host->server.path, site->output, real_time ? 0 : epoch_s,
                                  &host->signal_mask};
    if (!server_open(&host->server, error) ||
        !kernel_open(kernel, site->board, site->i2c_hz, spec->wires, error) ||
        (host->program = launch_program(&launch, error)) < 0) {
        release(host);
        return false;
    }
    *firmware = (struct firmware){
        .run_until = run_until, .close = close_host, .context = host, .conclude = conclude};
    return true;
}
