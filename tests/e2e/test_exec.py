"""These tests run Linux programs under `etsim exec`."""
import json
import os
import signal
import subprocess
import sys

from support import EXAMPLES, Case, lit


class Exec(Case):
    def shell(self, script, *options, **more):
        return self.etsim("exec", "--chip", "et6142", *options, "--", "sh", "-ec", script, **more)

    def python(self, script, *options, **more):
        return self.etsim(
            "exec", "--chip", "et6142", *options, "--", sys.executable, "-c", script, **more
        )

    def test_i2c_tools_one_after_another(self):
        done = self.shell(
            "i2cset -y 1 0x32 0 1; i2cset -y 1 0x32 0x10 0x11 0x22 0x33 i; i2cget -y 1 0x32 2; "
            "i2cget -y 1 0x32 0x10 w\n"
            "            i2ctransfer -y 1 w2@0x32 3 0x1f w1 0x11 r2; "
            "env -i $(command -v i2cget) -y 1 0x32 0; test -c /dev/i2c-1\n"
            "            i2cdetect -l; i2cdetect -y 1; i2cdump -y -r 0-3 1 0x32 b; "
            "! i2cget -y 2 0x32 0; ! i2cget -y 1 0x50 0",
            "--strict",
        )
        self.assertTrue(
            done.stdout.startswith("0x64\n0x2211\n0x22 0x33\n0x01\ni2c-1\t"), done.stdout
        )
        self.assertIn("30: -- -- 32 -- ", done.stdout)
        self.assertIn("00: 01 18 64 1f", done.stdout)

    def test_what_is_left_in_the_background(self):
        later = (
            "i2cset -y 1 0x32 0 1; i2cset -y 1 0x32 3 0x1f; (sleep 2; i2cset -y 1 0x32 0x10 255) & "
        )
        for script, options, leds, left in [
            (later, ["--for", "5s"], [0], False),
            (later, [], [], True),
            (later.replace("sleep 2;", ""), [], [0], False),
            (later + "mkfifo never; cat never &", ["--for", "100h"], [0], True),
        ]:
            done = self.shell(script, "--report", "-", *options)
            self.assertEqual(
                (lit(json.loads(done.stdout)), "running, which etsim ends" in done.stderr),
                (leds, left),
                script,
            )

    def test_a_streams_write_that_fails_is_told(self):
        done = self.etsim("exec", "--chip", "et6142", "--", "bash", "-c", "echo hello >/dev/i2c-1")
        self.assertIn("a stream of the C library failed (No such device or address)", done.stderr)

    def test_smbus2_and_the_kernels_error_codes(self):
        done = self.python(
            "if True:\n"
            "            import errno, fcntl, os, smbus2\n"
            "            def error(call, *arguments):\n"
            "                try: call(*arguments)\n"
            "                except OSError as e: return errno.errorcode[e.errno]\n"
            "            bus = smbus2.SMBus(7)\n"
            "            bus.write_byte_data(0x32, 0, 1)\n"
            "            bus.write_i2c_block_data(0x32, 0x10, list(range(32)))\n"
            "            read = smbus2.i2c_msg.read(0x32, 2)\n"
            "            bus.i2c_rdwr(smbus2.i2c_msg.write(0x32, [0x12]), read)\n"
            "            print(list(read), bus.read_i2c_block_data(0x32, 0x2E, 2))\n"
            "            fd = os.dup(bus.fd)\n"
            "            print(os.write(fd, b'\\x02'), os.read(fd, 1))\n"
            "            print(error(bus.read_byte, 0x50), error(fcntl.ioctl, fd, 0x703, 0x80), "
            "error(fcntl.ioctl, fd, 0x799, 0), error(bus.i2c_rdwr, *[read] * 43),\n"
            "                  error(bus.i2c_rdwr, smbus2.i2c_msg.read(0x32, 8193)), "
            "error(bus.read_block_data, 0x32, 0), error(smbus2.SMBus, 1))",
            "--bus",
            "7",
        )
        self.assertEqual(
            done.stdout,
            "[2, 3] [30, 31]\n1 b'd'\nENXIO EINVAL ENOTTY EINVAL EINVAL ENOTSUP ENOENT\n",
        )

    def test_time_is_simulated(self):
        done = self.python(
            """if True:
            import asyncio, select, threading, time
            start = time.monotonic()
            def mark(): print(round(time.monotonic() - start), end=' ')
            time.sleep(1800); mark()
            select.select([], [], [], 100); mark()
            threading.Event().wait(100); mark()
            asyncio.run(asyncio.sleep(100)); mark()
            threads = [threading.Thread(target=time.sleep, args=[s]) for s in (30, 50)]
            [t.start() for t in threads]; [t.join() for t in threads]; mark()
            while time.monotonic() - start < 2152: pass
            mark()"""
        )
        self.assertEqual(done.stdout, "1800 1900 2000 2100 2150 2152 ")
        self.assertEqual(
            self.report(
                "exec",
                "--chip",
                "et6142",
                "--",
                "sh",
                "-c",
                "echo noise; sleep 100 & sleep 30; sleep 30; wait",
            )["time_ns"],
            100 * 10**9,
        )

    def test_time_waits_for_a_shell_between_two_commands(self):
        self.assertEqual(
            self.report(
                "exec",
                "--chip",
                "et6142",
                "--",
                "sh",
                "-c",
                "sleep 1000 & for i in $(seq 99); do sleep 10; done; wait",
            )["time_ns"],
            1000 * 10**9,
        )

    def test_the_example_repeats_exactly(self):
        first, second = (
            self.report(
                "exec", "--chip", "et6143", "--for", "5min", "--strict", "--", EXAMPLES / "scroll"
            )
            for _ in range(2)
        )
        self.assertEqual(first, second)
        self.assertTrue(lit(first) and first["time_ns"] >= 300 * 10**9)

    def test_a_program_that_fails_fails_the_run(self):
        self.assertIn("exit status 3", self.shell("exit 3", status=1).stderr)
        self.assertIn("write-in-shutdown", self.shell("i2cset -y 1 0x32 3 0x1f", status=1).stderr)
        self.assertIn(
            "no such program",
            self.etsim("exec", "--chip", "et6142", "--", "./absent", status=2).stderr,
        )

    def test_a_static_program_is_never_started(self):
        self.call(
            "cc",
            "-static",
            self.write(
                "static.c", '#include <stdio.h>\nint main(void) { return !fopen("ran", "w"); }'
            ),
            "-o",
            "static",
        )
        self.assertIn(
            "statically linked",
            self.etsim("exec", "--chip", "et6142", "--", "./static", status=2).stderr,
        )
        self.assertIn("statically linked", self.shell("./static || true", status=2).stderr)
        self.assertFalse((self.folder / "ran").exists())

    def test_only_the_owner_can_reach_the_board(self):
        self.assertEqual(self.shell('stat -c %a "$(dirname "$ETSIM_EXEC_SOCKET")"').stdout, "700\n")

    def test_an_interrupt_ends_the_whole_family(self):
        run = self.start(
            "exec",
            "--chip",
            "et6142",
            "--",
            "sh",
            "-c",
            'trap "" INT; setsid tail -f /dev/null & echo "$ETSIM_EXEC_SOCKET"; wait',
            stdout=subprocess.PIPE,
            text=True,
        )
        socket = run.stdout.readline().strip()
        run.send_signal(signal.SIGINT)
        run.communicate(timeout=60)  # ends only when none of them holds the pipe
        self.assertFalse(os.path.exists(os.path.dirname(socket)))

    def test_in_a_scenario(self):
        h = [
            "." * 12,
            "#..#.####.#.",
            "#..#.#....#.",
            "#..#.#....#.",
            "####.###..#.",
            "#..#.#....#.",
            "#..#.#....#.",
            "#..#.####.##",
        ] + ["." * 12] * 2
        self.scenario(
            [
                {"expect": {"picture": h, "within": "50ms"}},
                {"expect": {"picture": h, "holds": "90ms"}},
            ],
            "et6143",
            firmware={"program": [str(EXAMPLES / "scroll")]},
        )
        self.assertIn("--allow-exec", self.etsim("run", "s.json", status=2).stderr)
        self.etsim("run", "s.json", "--allow-exec")
        glitch = (
            "i2cset -y 1 0x32 0 1 0x18 4 0x1f i; sleep 1; i2cset -y 1 0x32 0x10 9; sleep 0.0013; "
            "i2cset -y 1 0x32 0x10 0"
        )
        self.etsim(
            "run",
            self.scenario(
                [{"expect": {"lit": [], "holds": "2s"}}], firmware={"program": ["sh", "-c", glitch]}
            ),
            "--allow-exec",
            status=1,
        )

    def test_a_static_child_is_refused_however_it_is_started(self):
        self.call(
            "cc", "-static", self.write("static.c", "int main(void) { return 0; }"), "-o", "static"
        )
        for call in (
            "execl(b'./static', b's', None)",
            "execlp(b'./static', b's', None)",
            "execle(b'./static', b's', None, None)",
        ):
            self.assertIn(
                "statically linked",
                self.python(f"import ctypes; ctypes.CDLL(None).{call}", status=2).stderr,
            )

    def test_go_is_refused_by_name(self):
        self.call(
            "cc",
            self.write(
                "go.c",
                'asm(".pushsection .note.go.buildid,\\"a\\",@note; .balign 4; .long 4,4,4; '
                '.ascii \\"Go\\\\0\\\\0abcd\\"; .popsection"); int main(void) { return 0; }',
            ),
            "-o",
            "go",
        )
        self.assertIn(
            "is a Go program", self.etsim("exec", "--chip", "et6142", "--", "./go", status=2).stderr
        )


class Files(Case):
    """Expected results are those of the kernel's i2c-dev.c, spidev.c and gpiolib-cdev.c."""

    WIRE = ["--wire", "stb=17,clk=27,din=22"]
    FRAMES = "[[0], [0x40], [0xC0, 6, 0, 0x5B, 0, 0x4F, 0, 0x66], [0x8F]]"
    BANG = f"""
for frame in {FRAMES}:
    put(17, 0)
    for bit in (byte >> i & 1 for byte in frame for i in range(8)):
        put(27, 0); put(22, bit); put(27, 1)
    put(17, 1)"""

    def python(self, script, *options, **more):
        return self.etsim("exec", *options, "--", sys.executable, "-c", script, **more)

    def shows_1234(self, *arguments):
        report = self.report("exec", "--chip", "et1616,ram=zero", "--strict", *arguments)
        self.assertEqual(
            lit(report),
            [
                7 * digit + bit
                for digit, byte in enumerate([6, 0x5B, 0x4F, 0x66])
                for bit in range(7)
                if byte >> bit & 1
            ],
        )

    def test_every_way_of_writing_reaches_the_bus(self):
        done = self.python(
            "if True:\n"
            "            import ctypes, errno, fcntl, glob, os, stat, subprocess\n"
            "            def bus(): f = os.open('i2c-1', os.O_RDWR, dir_fd=os.open('//dev/.', "
            "os.O_PATH)); fcntl.ioctl(f, 0x703, 0x32); return f\n"
            "            def error(call, *arguments):\n"
            "                try: call(*arguments)\n"
            "                except OSError as e: return errno.errorcode[e.errno]\n"
            "            f = bus(); os.write(f, b'\\0\\1')\n"
            "            os.pwrite(f, b'\\x10\\1', 99); "
            "os.writev(f, [b'\\x11\\2', b'\\x12\\3']); os.pwritev(f, [b'\\x13\\4'], 0)\n"
            "            subprocess.run(['bash', '-c', r'printf \"\\x14\\5\"'], stdout=f)\n"
            "            with open(bus(), 'wb') as stream: stream.write(b'\\x15\\6')\n"
            "            os.write(f, b'\\x10'); print(list(os.pread(f, 6, 1234)))\n"
            "            fcntl.flock(f, fcntl.LOCK_EX); g = bus()\n"
            "            print(error(os.lseek, f, 0, 0), error(os.pwrite, f, b'a', -1), "
            "error(fcntl.flock, g, fcntl.LOCK_SH | fcntl.LOCK_NB), os.close(f), "
            "error(fcntl.flock, g, fcntl.LOCK_EX))\n"
            "            print(stat.S_ISCHR(os.fstat(g).st_mode), "
            "os.major(os.stat('/dev/i2c-1').st_rdev), sorted(glob.glob('/dev/[gis][p2]*')))\n"
            "            print([error(open, path) for path in ('/dev/gpiochip1', "
            "'/dev/spidev1.0', '/dev/gpiomem', '/sys/class/gpio/export')])",
            "--chip",
            "et6142",
        )
        self.assertEqual(
            done.stdout.splitlines(),
            [
                "[1, 2, 3, 4, 5, 6]",
                "ESPIPE EINVAL EAGAIN None None",
                "True 89 ['/dev/gpiochip0', '/dev/i2c-1', '/dev/spidev0.0', '/dev/spidev0.1']",
                str(["ENOENT"] * 4),
            ],
        )

    def test_ioctls_that_go_round_the_shim_are_refused(self):
        script = (
            "import fcntl, errno\n"
            "for n in (0x703, 0x8044B401, 0x40206B00, 0x40016B77):\n"
            " try: fcntl.ioctl(open('/dev/null'), n, bytes(99))\n"
            " except OSError as e: print(errno.errorcode[e.errno])"
        )
        self.assertEqual(
            self.python(script, "--chip", "et6142").stdout.split(), ["EPERM"] * 3 + ["ENOTTY"]
        )

    def test_gpioset_one_call_an_edge(self):
        script = (
            'put() { gpioset gpiochip0 "$@"; }; put 17=1 27=1 22=1\n'
            '            for frame in 0 64 "192 6 0 91 0 79 0 102" 143; do put 17=0\n'
            "                for byte in $frame; do for i in 0 1 2 3 4 5 6 7; "
            "do put 27=0 22=$((byte >> i & 1)); put 27=1; done; done; put 17=1; done"
        )
        self.shows_1234(*self.WIRE, "--", "sh", "-ec", script)
        done = self.etsim(
            "exec",
            "--chip",
            "et1616",
            *self.WIRE,
            "--",
            "sh",
            "-ec",
            "gpiodetect; gpioset 0 17=0; gpioinfo | grep GPIO17; gpiofind GPIO22; gpioget 0 17",
        )
        self.assertRegex(
            done.stdout,
            r"gpiochip0 \[etsim\] \(54 lines\)\n.*GPIO17.*unused +output.*\ngpiochip0 22\n1\n",
        )

    def test_pythons_gpiod_and_periphery(self):
        self.shows_1234(
            *self.WIRE,
            "--",
            sys.executable,
            "-c",
            "import gpiod\n"
            "chip = gpiod.Chip('gpiochip0'); lines = {n: chip.get_line(n) for n in (17, 27, 22)}\n"
            "for line in lines.values(): line.request('test', gpiod.LINE_REQ_DIR_OUT, "
            "default_vals=[1])\n"
            "def put(n, v): lines[n].set_value(v)" + self.BANG,
        )
        self.shows_1234(
            *self.WIRE,
            "--",
            sys.executable,
            "-c",
            "import periphery\n"
            "lines = {n: periphery.GPIO('/dev/gpiochip0', n, 'high') for n in (17, 27, 22)}\n"
            "def put(n, v): lines[n].write(bool(v))" + self.BANG,
        )

    def test_version_2_of_the_gpio_ioctls(self):
        self.shows_1234(
            *self.WIRE,
            "--",
            sys.executable,
            "-c",
            "import errno, fcntl, struct\n"
            "def request(lines, flags):\n"
            "    asked = bytearray(struct.pack('<64I32sQI20xI4xQQ216xI28x', *lines, "
            "*[0] * (64 - len(lines)), b'test', flags, 1, 2, 0, 7, len(lines)))\n"
            "    try: fcntl.ioctl(open('/dev/gpiochip0'), 0xC250B407, asked)\n"
            "    except OSError as e: return errno.errorcode[e.errno]\n"
            "    return struct.unpack_from('<i', asked, 588)[0]\n"
            "lines = request([17, 27, 22], 8 | 2)\n"
            "assert [request([17], 4), request([54], 4), "
            "request([5], 8 | 16)] == ['EBUSY', 'EINVAL', 'EINVAL']\n"
            "def put(n, v): fcntl.ioctl(lines, 0xC010B40F, struct.pack('<QQ', 0 if v else 7, "
            "1 << [17, 27, 22].index(n)))" + self.BANG,
        )

    def test_an_edge_of_irq_wakes_the_program(self):
        breathe = (
            "i2ctransfer -y 1 w65@0x63 0 0x24 0x80 0=; i2ctransfer -y 1 w4@0x63 0x80 0 0x20 1; "
            "i2cset -y 1 0x63 0x0A 9; i2cset -y 1 0x63 0x7F 0x80"
        )
        waits = [
            "gpiomon -n 1 -F %e 0 4",
            (
                f'{sys.executable} -c "import periphery; '
                "g = periphery.GPIO('/dev/gpiochip0', 4, 'in', edge='falling'); "
                "print(int(g.read_event().edge != 'falling'))\""
            ),
            (
                f'{sys.executable} -c "import periphery; '
                "g = periphery.GPIO('/dev/gpiochip0', 4, 'in')\n"
                "while g.read(): pass\n"
                'print(0)"'
            ),
        ]
        times = []
        for wait in waits:
            done = self.etsim(
                "exec",
                "--chip",
                "et6296y",
                "--wire",
                "irq=4",
                "--report",
                "r.json",
                "--",
                "sh",
                "-ec",
                f"{breathe}; {wait}",
            )
            self.assertEqual((done.stdout, "real time" in done.stderr), ("0\n", False))
            times.append(json.loads(self.read("r.json"))["time_ns"])
        self.assertTrue(times[0] > 10**7 and max(times) - min(times) < 200000, times)

    def test_spidev_with_stb_as_its_chip_select(self):
        self.shows_1234(
            "--",
            sys.executable,
            "-c",
            "import spidev\n"
            "s = spidev.SpiDev(0, 0); s.mode = 3; s.lsbfirst = True; s.max_speed_hz = 250000\n"
            f"for frame in {self.FRAMES}: s.xfer2(frame)",
        )
        self.shows_1234(
            "--",
            sys.executable,
            "-c",
            "import periphery\n"
            "s = periphery.SPI('/dev/spidev0.0', 0, 500000, 'lsb')\n"
            f"for frame in {self.FRAMES}: s.transfer(frame)",
        )
        self.assertIn(
            "bit-order",
            self.python(
                "import spidev\n"
                "s = spidev.SpiDev(0, 0)\n"
                f"for frame in {self.FRAMES}: s.writebytes(frame)",
                "--chip",
                "et1616",
                status=1,
            ).stderr,
        )
        self.assertIn(
            "bus-timing",
            self.python(
                "import spidev\ns = spidev.SpiDev(0, 0); s.xfer2([0xF1], 8000000)",
                "--chip",
                "et1616",
                status=1,
            ).stderr,
        )


class Time(Case):
    PROGRAM = (
        "\n"
        "        #define _GNU_SOURCE\n"
        "        #include <linux/futex.h>\n"
        "        #include <pthread.h>\n"
        "        #include <signal.h>\n"
        "        #include <stdio.h>\n"
        "        #include <sys/epoll.h>\n"
        "        #include <sys/syscall.h>\n"
        "        #include <sys/time.h>\n"
        "        #include <sys/timerfd.h>\n"
        "        #include <unistd.h>\n"
        "        static const struct timespec span = {SECONDS, NANOSECONDS};\n"
        "        static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;\n"
        "        static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;\n"
        "        static struct timespec then(clockid_t c) { struct timespec t; "
        "clock_gettime(c, &t); t.tv_sec += span.tv_sec; return t; }\n"
        "        static double now(void) { struct timespec t; "
        "clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec + t.tv_nsec / 1e9; }\n"
        "        static void *tick(void *unused) { for (;;) { "
        "usleep(7000000 / (SECONDS ? 1 : 1000)); } }\n"
        "        static void *wake(void *unused) { sleep(SECONDS); pthread_mutex_lock(&mutex); "
        "pthread_cond_signal(&condition); pthread_mutex_unlock(&mutex); return 0; }\n"
        "        static void ignore(int signal) {}\n"
        "        int main(void) { pthread_t other; sigset_t all; sigfillset(&all); "
        "struct timespec t; long n; timer_t timer; int f;\n"
        "            pthread_sigmask(SIG_BLOCK, &all, 0); pthread_create(&other, 0, tick, 0); "
        "pthread_sigmask(SIG_UNBLOCK, &all, 0);\n"
        "            signal(SIGALRM, ignore); pthread_mutex_lock(&mutex);\n"
        '            const double start = now(); WAIT; printf("%.6f", now() - start); }'
    )

    def wait(self, code, seconds, nanoseconds=0):
        self.call(
            "cc",
            "-pthread",
            self.write("w.c", self.PROGRAM),
            f"-DWAIT={code}",
            f"-DSECONDS={seconds}",
            f"-DNANOSECONDS={nanoseconds}",
            "-o",
            "w",
        )
        done = self.etsim("exec", "--chip", "et6142", "--", "./w")
        return float(done.stdout), done.stderr.count("real time")

    def test_a_timed_wait_ends_exactly_on_time(self):
        for code in [
            "t = then(CLOCK_REALTIME); pthread_cond_timedwait(&condition, &mutex, &t)",
            "t = then(CLOCK_REALTIME); pthread_mutex_timedlock(&mutex, &t)",
            (
                "t = then(CLOCK_REALTIME); t.tv_sec += 500; pthread_create(&other, 0, wake, 0); "
                "pthread_cond_timedwait(&condition, &mutex, &t)"
            ),
            "f = 0; syscall(SYS_futex, &f, FUTEX_WAIT, 0, &span, 0, 0)",
            (
                "t = then(CLOCK_MONOTONIC); f = 0; "
                "syscall(SYS_futex, &f, FUTEX_WAIT_BITSET, 0, &t, 0, -1)"
            ),
            "epoll_pwait(epoll_create1(0), &(struct epoll_event){0}, 1, 1000 * SECONDS, 0)",
            "sigtimedwait(&all, 0, &span)",
            "alarm(SECONDS); pause()",
            (
                "timer_create(CLOCK_MONOTONIC, 0, &timer); "
                "timer_settime(timer, 0, &(struct itimerspec){{0}, span}, 0); sleep(5000)"
            ),
            (
                "f = timerfd_create(CLOCK_MONOTONIC, 0); "
                "timerfd_settime(f, TFD_TIMER_ABSTIME, &(struct itimerspec){{0}, "
                "then(CLOCK_MONOTONIC)}, 0); read(f, &n, 8)"
            ),
            (
                "f = timerfd_create(CLOCK_MONOTONIC, 0); "
                "timerfd_settime(f, 0, &(struct itimerspec){{3}, {3}}, 0); sleep(100); "
                "read(f, &n, 8); sleep(1000 - 67 - n)"
            ),
        ]:
            with self.subTest(code):
                self.assertEqual(self.wait(code, 1000), (1000, 0))

    def test_any_other_wait_goes_on_in_real_time_and_that_is_said_once(self):
        waited, notes = self.wait(
            "for (f = 0; f < 3; f++) syscall(SYS_nanosleep, &span, 0)", 0, 100000000
        )
        self.assertTrue(0.29 < waited < 100 and notes == 1, (waited, notes))
        done = self.etsim(
            "exec",
            "--chip",
            "et6142",
            "--for",
            "300ms",
            "--",
            sys.executable,
            "-c",
            "import os; os.read(os.pipe()[0], 1)",
        )
        self.assertEqual(done.stderr.count("real time"), 1)

    def test_the_end_of_the_run_flushes_the_programs_output(self):
        self.call(
            "cc",
            self.write(
                "p.c",
                "#include <stdio.h>\n"
                "#include <unistd.h>\n"
                "int main(void) { for (;;) { putchar(120); sleep(1); } }",
            ),
            "-o",
            "p",
        )
        python = [
            sys.executable,
            "-c",
            (
                "import time\n"
                "log = open('log', 'w')\n"
                "while True: print('x', end=''); log.write('y'); time.sleep(1)"
            ),
        ]
        for command in (["./p"], ["sh", "-c", "./p | cat; echo late"], python):
            done = self.etsim("exec", "--chip", "et6142", "--for", "2.5s", "--", *command)
            self.assertEqual((done.stdout, "Traceback" in done.stderr), ("xxx", False))
        self.assertEqual(self.read("log"), "yyy")
