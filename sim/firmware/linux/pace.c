#include "sim/firmware/linux/pace.h"

#include "bus/base/os.h"

#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    // How long a program may compute, or wait in a way that is not simulated, before it
    // gets real time.
    COMPUTING_MS = 2000,
    WAITING_MS = 100,
    // The same while a window shows the run, which must not freeze.
    WATCHED_MS = 30,
    // A thread whose alarm has rung notices within this, unless it needs a lock first.
    NOTICING_MS = 20,
    ENDING_MS = 2000,
    LOOK_AGAIN_US = 200,
    LOOK_AGAIN_IDLE_US = 2000,
};

void host_release(struct host *host) {
    process_tree_close(&host->processes);
    server_close(&host->server);
    close(host->signals);
    sigprocmask(SIG_SETMASK, &host->signal_mask, NULL);
    free(host);
}

void pace_take_signal(struct host *host) {
    struct signalfd_siginfo signal_info;
    if (read(host->signals, &signal_info, sizeof signal_info) > 0 &&
        signal_info.ssi_signo != SIGCHLD) {
        host_release(host);
        raise((int)signal_info.ssi_signo);
        _exit(128 + (int)signal_info.ssi_signo);
    }
    host->ended |= waitpid(host->program, &host->wait_status, WNOHANG) == host->program;
}

// What the time is by the wall clock.
static uint64_t real_now_ns(const struct host *host) {
    return host->pace.simulated_ns + (os_wall_clock_ns() - host->pace.wall_ns);
}

void pace_restart(struct host *host) {
    host->pace.simulated_ns = host->site.board->now_ns;
    host->pace.wall_ns = os_wall_clock_ns();
    host->pace.active_wall_ns = host->pace.wall_ns;
}

static void move_to(struct host *host, uint64_t t_ns) {
    board_wait(host->site.board, t_ns);
    kernel_follow(&host->server.kernel);
}

static void remark(struct host *host) {
    if (host->server.kernel.drove_pins && !host->spoke_of_pins) {
        host->spoke_of_pins = true;
        firmware_note(&host->site,
                      "exec cannot check bit-banged timing: a call on a pin takes a fixed %s",
                      time_format(KERNEL_CALL_NS).text);
    }
    if (host->server.unheard_error != 0 && !host->spoke_of_streams) {
        host->spoke_of_streams = true;
        firmware_note(&host->site,
                      "at %s, a write through a stream of the C library failed (%s). "
                      "Under etsim only write() and ioctl() return that error, "
                      "so the program saw no error",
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
        move_to(host, min_u64(limit_ns, real_now_ns(host)));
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
        pace_take_signal(host);
    }
    return true;
}

static enum process_tree_state look(struct host *host) {
    struct server *server = &host->server;
    struct process_tree_known known = {.count = 0};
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
            return TREE_BUSY;
        }
        if (at->state == CLIENT_ALARMED || at->state == CLIENT_RUNG) {
            known.threads[known.count++] = at->thread;
        }
    }
    const enum process_tree_state state = process_tree_look(&host->processes, &known);
    server->kernel.has_signalled &= state == TREE_BUSY;
    return state;
}

static void go_real(struct host *host, uint64_t since_wall_ns, const char *why) {
    struct pace *pace = &host->pace;
    if (!pace->was_real && !host->site.pacer.real_time) {
        firmware_note(&host->site,
                      "at %s, %s %s. During that time its clock runs in real time, "
                      "so the run is no faster than on a board, and may not repeat exactly",
                      time_format_short(host->site.board->now_ns).text, host->name, why);
    }
    pace->is_real = pace->was_real = true;
    pace->wall_ns = since_wall_ns;
    pace->simulated_ns = host->site.board->now_ns;
}

// For a program whose time cannot jump.
static void choose_pace(struct host *host, enum process_tree_state state, bool time_matters) {
    struct pace *pace = &host->pace;
    const uint64_t wall_ns = os_wall_clock_ns();
    const bool is_watched = host->site.pacer.real_time;
    if (state == TREE_BUSY) {
        pace->active_wall_ns = wall_ns;
        if (time_matters &&
            wall_ns - pace->wall_ns > (is_watched ? WATCHED_MS : COMPUTING_MS) * NS_PER_MS) {
            go_real(host, wall_ns, "computes for seconds without waiting");
        }
        return;
    }
    pace->waited_ns = wall_ns - pace->active_wall_ns;
    if (state == TREE_TIMED || pace->was_real ||
        pace->waited_ns + pace->waited_before_ns >
            (is_watched ? WATCHED_MS : WAITING_MS) * NS_PER_MS) {
        go_real(host, pace->active_wall_ns - pace->waited_before_ns,
                "waits in a way that etsim does not simulate");
        pace->waited_before_ns = pace->waited_ns = 0;
    }
}

void pace_take_turn(struct host *host, uint64_t end_ns) {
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
    enum process_tree_state state = look(host);
    // A thread that seems to wait may be waiting for us.
    if (state != TREE_BUSY && listen_for(host, 0, next_ns)) {
        return;
    }
    if (state == TREE_STILL && outlook.has_real_timer) {
        state = TREE_TIMED;
    }
    const bool jumps = state == TREE_STILL && has_deadline;
    if (jumps) {
        move_to(host, next_ns);
        *pace = (struct pace){.was_real = pace->was_real};
        pace_restart(host);
    } else if (host->ended && state != TREE_BUSY) {
        host->all_ended = true;
    } else if (!pace->is_real) {
        choose_pace(host, state, next_ns < TIME_LIMIT_NS);
    } else {
        move_to(host, min_u64(next_ns, real_now_ns(host)));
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

// A thread that has just sent a request looks still, so the last step is to listen once more.
void pace_wait_until_still(struct host *host) {
    const uint64_t since_ns = os_wall_clock_ns();
    do {
        host->server.kernel.has_signalled = true;
    } while ((listen_for(host, LOOK_AGAIN_IDLE_US * NS_PER_US, 0) || look(host) == TREE_BUSY ||
              listen_for(host, 0, 0)) &&
             os_wall_clock_ns() - since_ns < ENDING_MS * NS_PER_MS);
}
