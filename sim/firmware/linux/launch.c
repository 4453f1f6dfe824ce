#include "sim/firmware/linux/launch.h"

#include "bus/base/os.h"
#include "sim/firmware/linux/channel.h"
#include "sim/firmware/linux/hookable.h"
#include "sim/recording/tape.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/filter.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/seccomp.h>
#include <linux/spi/spidev.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// The shim answers these itself. One that reaches the kernel came from code that went round it, and
// would reach a real bus; so the kernel is told to refuse them, for every descendant.
static void guard_real_buses(void) {
    struct sock_filter program[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_ioctl, 0, 8),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[1])),
        BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, I2C_RETRIES, 0, 6),
        BPF_JUMP(BPF_JMP | BPF_JGT | BPF_K, I2C_SMBUS, 0, 4),
        BPF_STMT(BPF_ALU | BPF_AND | BPF_K, (uint32_t)~IOCSIZE_MASK),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SPI_IOC_MESSAGE(0), 2, 0),
        BPF_STMT(BPF_ALU | BPF_AND | BPF_K, _IOC_TYPEMASK << _IOC_TYPESHIFT),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, _IOC_TYPE(GPIO_GET_CHIPINFO_IOCTL) << _IOC_TYPESHIFT, 0,
                 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){COUNT_OF(program), program});
}

static void add_to_variable(const char *name, const char *first) {
    char value[2 * PATH_MAX];
    text_format(value, sizeof value, "%s%s%s", first, getenv(name) != NULL ? ":" : "",
                getenv(name) != NULL ? getenv(name) : "");
    setenv(name, value, 1);
}

static void set_variables(const struct launch *launch, const char *shim) {
    add_to_variable("LD_PRELOAD", shim);
    add_to_variable("ASAN_OPTIONS", "verify_asan_link_order=0");
    setenv(CHANNEL_SOCKET_VARIABLE, launch->socket_path, 1);
    setenv(CHANNEL_BUS_VARIABLE, number_format(launch->spec->bus, 0).text, 1);
    setenv(CHANNEL_BUS_COUNT_VARIABLE, number_format(launch->i2c_count, 0).text, 1);
    setenv(CHANNEL_EPOCH_VARIABLE, number_format((int64_t)launch->epoch_s, 0).text, 1);
    unsetenv(RELOAD_VARIABLE);
    setenv("PYTHONUNBUFFERED", "1", 0);
}

// Returns only if it fails.
static void become_program(const struct launch *launch, const char *shim, struct error *error) {
    const char *name = launch->spec->command[0];
    char path[PATH_MAX];
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if ((launch->spec->folder != NULL && chdir(launch->spec->folder) != 0) ||
        !hookable_find(name, path)) {
        error_set(error, "cannot run \"%s\": there is no such program", name);
        return;
    }
    if (hookable_why_not(path, false) != NULL) {
        error_set(error, "%s %s", path, hookable_why_not(path, false));
        return;
    }
    dup2(fileno(launch->output), STDOUT_FILENO);
    // In a scenario it has no terminal.
    if (launch->spec->folder != NULL) {
        dup2(STDOUT_FILENO, STDERR_FILENO);
        dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    }
    set_variables(launch, shim);
    guard_real_buses();
    signal(SIGXFSZ, SIG_DFL);
    // A shell's background job ignores it, and an interpreter would then not flush at --for.
    signal(SIGINT, SIG_DFL);
    sigprocmask(SIG_SETMASK, launch->signal_mask, NULL);
    execvp(path, launch->spec->command);
    error_set(error, "cannot run \"%s\": %s", name, strerror(errno));
}

pid_t launch_program(const struct launch *launch, struct error *error) {
    char found[PATH_MAX];
    char shim[PATH_MAX];
    int ends[2];
    if (!os_locate("libetsim-exec.so", found) || realpath(found, shim) == NULL) {
        error_set(error, "libetsim-exec.so, which is part of etsim, was not found beside it; "
                         "install etsim again");
        return -1;
    }
    // LD_PRELOAD cannot hold a path with a space or a colon, but it can hold a link to one.
    if (strpbrk(shim, " :") != NULL) {
        text_format(found, sizeof found, "%s.so", launch->socket_path);
        text_format(shim, sizeof shim, "%s",
                    symlink(shim, found) == 0 && strpbrk(found, " :") == NULL ? found : "");
    }
    fflush(NULL);
    errno = EINVAL;
    const pid_t process = shim[0] != '\0' && pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (process < 0) {
        error_set(error, "cannot start a process with the shim: %s", strerror(errno));
        return -1;
    }
    if (process == 0) {
        become_program(launch, shim, error);
        _exit(write(ends[1], error, sizeof *error) < 0);
    }
    close(ends[1]);
    const bool failed = read(ends[0], error, sizeof *error) > 0;
    close(ends[0]);
    if (failed) {
        waitpid(process, NULL, 0);
    }
    return failed ? -1 : process;
}
