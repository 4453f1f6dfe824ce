#include "sim/firmware/linux/host.h"

#include "sim/firmware/linux/launch.h"
#include "sim/firmware/linux/pace.h"
#include "sim/firmware/no_traffic.h"

#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <time.h>

// What the program left in the background goes on only in a run that has an end of its own.
static bool goes_on(struct host *host, uint64_t t_ns) {
    if (host->ended && !host->all_ended) {
        const bool is_bounded = t_ns < TIME_LIMIT_NS;
        if (!is_bounded && process_tree_count_living(&host->processes) > 0) {
            pace_wait_until_still(host);
        }
        host->all_ended =
            !is_bounded || host->wait_status != 0 ||
            (host->site.pacer.real_time && process_tree_count_living(&host->processes) == 0);
    }
    return !host->all_ended;
}

static enum run_state run_until(void *context, uint64_t t_ns, struct error *error) {
    struct host *host = context;
    while (goes_on(host, t_ns) && host->site.board->now_ns < t_ns) {
        pace_take_turn(host, t_ns);
    }
    const int status = host->wait_status;
    if (host->server.met_unhookable) {
        error_set(error, "%s tried to start a program that etsim cannot hook, such as a static one",
                  host->name);
        return RUN_REFUSED;
    }
    if (!host->ended || status == 0) {
        return host->all_ended ? RUN_ENDED : RUN_GOING;
    }
    if (WIFEXITED(status)) {
        error_set(error, "%s failed, with exit status %d", host->name, WEXITSTATUS(status));
    } else {
        error_set(error, "%s was killed by a signal: %s", host->name, strsignal(WTERMSIG(status)));
    }
    return RUN_FAILED;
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
    const uint32_t living = process_tree_count_living(&host->processes);
    if (living > 0 && host->all_ended && host->wait_status == 0) {
        firmware_note(&host->site,
                      "%s left %u process%s running, which etsim ends. With --for, "
                      "those continue for as long as they compute or sleep",
                      host->name, living, living == 1 ? "" : "es");
    }
    if (living > 0) {
        process_tree_signal(&host->processes, CHANNEL_ENDING_SIGNAL, ENDING_AT_ONCE, is_parent,
                            host);
        process_tree_signal(&host->processes, CHANNEL_ENDING_SIGNAL, ENDING_AS_INTERRUPTED,
                            is_client, host);
        pace_wait_until_still(host);
        process_tree_signal(&host->processes, CHANNEL_ENDING_SIGNAL, ENDING_AT_ONCE, is_left, host);
        pace_wait_until_still(host);
    }
    host_release(host);
}

static void conclude(void *context) {
    struct host *host = context;
    const struct kernel *kernel = &host->server.kernel;
    board_conclude(host->site.board, ALL_FINDINGS);
    no_traffic_report(host->site.board, kernel->drove_pins ? &kernel->pins : NULL);
}

// The program and all that it started are stopped.
static bool pause_run(void *context, bool paused) {
    struct host *host = context;
    if (!paused) {
        pace_restart(host);
    }
    // Each time, because a process may have been started while the others were being stopped.
    process_tree_signal(&host->processes, paused ? SIGSTOP : SIGCONT, 0, is_left, host);
    pace_take_signal(host);
    return true;
}

static bool set(void *context, const struct setting *setting, struct error *error) {
    struct host *host = context;
    if (setting->kind != SETTING_DEVICE &&
        (setting->kind != SETTING_PIN || setting->which >= host->server.kernel.line_count)) {
        return fail(
            error,
            "for a Linux program, only a GPIO line such as 17, or an I2C address, can be set");
    }
    return setting_apply_to_pins(setting, &host->server.kernel.pins, error);
}

bool linux_host_is_here(char **arguments, struct error *error) {
    (void)arguments;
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

    const uint64_t epoch_s = (uint64_t)time(NULL);
    host->site = *site;
    host->name = spec->command[0];
    pace_restart(host);
    kernel->monotonic_origin_ns = CHANNEL_UPTIME_S * NS_PER_S;
    kernel->wall_origin_ns = epoch_s * NS_PER_S;

    sigset_t signals;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(caught); i++) {
        sigaddset(&signals, caught[i]);
    }
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals, &host->signal_mask);
    host->signals = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
    process_tree_open(&host->processes, (pid_t)site->pacer.window_process);
    const struct launch launch = {spec,
                                  host->server.path,
                                  site->output,
                                  epoch_s,
                                  board_bus_count(site->board, BUS_I2C),
                                  &host->signal_mask};
    if (!server_open(&host->server, error) ||
        !kernel_open(kernel, site->board, site->i2c_hz, spec->wires, error) ||
        (host->program = launch_program(&launch, error)) < 0) {
        host_release(host);
        return false;
    }
    *firmware = (struct firmware){.run_until = run_until,
                                  .close = close_host,
                                  .context = host,
                                  .set = set,
                                  .pause = pause_run,
                                  .conclude = conclude};
    return true;
}
