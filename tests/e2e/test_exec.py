"""Linux programs under `etsim exec`."""
import os
import signal
import subprocess
import sys

from support import EXAMPLES, Case, codes, lit


class Exec(Case):
    def shell(self, script, *options, **more):
        return self.etsim("exec", "--chip", "et6142", *options, "--", "sh", "-ec", script, **more)

    def python(self, script, *options, **more):
        return self.etsim("exec", "--chip", "et6142", *options, "--", sys.executable, "-c", script, **more)

    def test_i2c_tools_one_after_another(self):
        done = self.shell("""i2cset -y 1 0x32 0 1; i2cset -y 1 0x32 0x10 0x11 0x22 0x33 i; i2cget -y 1 0x32 2; i2cget -y 1 0x32 0x10 w
            i2ctransfer -y 1 w2@0x32 3 0x1f w1 0x11 r2; env -i $(command -v i2cget) -y 1 0x32 0; test -c /dev/i2c-1
            i2cdetect -l; i2cdetect -y 1; i2cdump -y -r 0-3 1 0x32 b; ! i2cget -y 2 0x32 0; ! i2cget -y 1 0x50 0""", "--strict")
        self.assertTrue(done.stdout.startswith("0x64\n0x2211\n0x22 0x33\n0x01\ni2c-1\t"), done.stdout)
        self.assertIn("30: -- -- 32 -- ", done.stdout)
        self.assertIn("00: 01 18 64 1f", done.stdout)

    def test_smbus2_and_the_kernels_error_codes(self):
        done = self.python("""if True:
            import errno, fcntl, os, smbus2
            def error(call, *arguments):
                try: call(*arguments)
                except OSError as e: return errno.errorcode[e.errno]
            bus = smbus2.SMBus(7)
            bus.write_byte_data(0x32, 0, 1)
            bus.write_i2c_block_data(0x32, 0x10, list(range(32)))
            read = smbus2.i2c_msg.read(0x32, 2)
            bus.i2c_rdwr(smbus2.i2c_msg.write(0x32, [0x12]), read)
            print(list(read), bus.read_i2c_block_data(0x32, 0x2E, 2))
            fd = os.dup(bus.fd)
            print(os.write(fd, b'\\x02'), os.read(fd, 1))
            print(error(bus.read_byte, 0x50), error(fcntl.ioctl, fd, 0x703, 0x80), error(fcntl.ioctl, fd, 0x799, 0), error(bus.i2c_rdwr, *[read] * 43),
                  error(bus.i2c_rdwr, smbus2.i2c_msg.read(0x32, 8193)), error(bus.read_block_data, 0x32, 0), error(smbus2.SMBus, 1))""", "--bus", "7")
        self.assertEqual(done.stdout, "[2, 3] [30, 31]\n1 b'd'\nENXIO EINVAL ENOTTY EINVAL EINVAL ENOTSUP ENOENT\n")

    def test_time_is_simulated(self):
        done = self.python("""if True:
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
            mark()""")
        self.assertEqual(done.stdout, "1800 1900 2000 2100 2150 2152 ")
        self.assertEqual(self.report("exec", "--chip", "et6142", "--", "sh", "-c", "echo noise; sleep 100 & sleep 30; sleep 30; wait")["time_ns"], 100 * 10**9)

    def test_time_waits_for_a_shell_between_two_commands(self):
        self.assertEqual(self.report("exec", "--chip", "et6142", "--", "sh", "-c", "sleep 1000 & for i in $(seq 99); do sleep 10; done; wait")["time_ns"], 1000 * 10**9)

    def test_the_example_repeats_exactly(self):
        first, second = (self.report("exec", "--chip", "et6143", "--for", "5min", "--strict", "--", EXAMPLES / "scroll") for _ in range(2))
        self.assertEqual(first, second)
        self.assertTrue(lit(first) and first["time_ns"] >= 300 * 10**9)

    def test_a_program_that_fails_fails_the_run(self):
        self.assertIn("exit status 3", self.shell("exit 3", status=1).stderr)
        self.assertIn("write-in-shutdown", self.shell("i2cset -y 1 0x32 3 0x1f", status=1).stderr)
        self.assertIn("no such program", self.etsim("exec", "--chip", "et6142", "--", "./absent", status=2).stderr)

    def test_a_static_program_is_never_started(self):
        self.call("cc", "-static", self.write("static.c", '#include <stdio.h>\nint main(void) { return !fopen("ran", "w"); }'), "-o", "static")
        self.assertIn("statically linked", self.etsim("exec", "--chip", "et6142", "--", "./static", status=2).stderr)
        self.assertIn("statically linked", self.shell("./static || true", status=2).stderr)
        self.assertFalse((self.folder / "ran").exists())

    def test_only_the_owner_can_reach_the_board(self):
        self.assertEqual(self.shell('stat -c %a "$(dirname "$ETSIM_EXEC_SOCKET")"').stdout, "700\n")

    def test_an_interrupt_ends_the_whole_family(self):
        run = self.start("exec", "--chip", "et6142", "--", "sh", "-c", 'trap "" INT; setsid tail -f /dev/null & echo "$ETSIM_EXEC_SOCKET"; wait', stdout=subprocess.PIPE, text=True)
        socket = run.stdout.readline().strip()
        run.send_signal(signal.SIGINT)
        run.communicate(timeout=60)  # ends only when none of them holds the pipe
        self.assertFalse(os.path.exists(os.path.dirname(socket)))

    def test_in_a_scenario(self):
        h = ["." * 12, "#..#.####.#.", "#..#.#....#.", "#..#.#....#.", "####.###..#.", "#..#.#....#.", "#..#.#....#.", "#..#.####.##"] + ["." * 12] * 2
        self.scenario([{"expect": {"picture": h, "within": "50ms"}}, {"expect": {"picture": h, "holds": "90ms"}}], "et6143", firmware={"program": [str(EXAMPLES / "scroll")]})
        self.assertIn("--allow-exec", self.etsim("run", "s.json", status=2).stderr)
        self.etsim("run", "s.json", "--allow-exec")
        glitch = "i2cset -y 1 0x32 0 1 0x18 4 0x1f i; sleep 1; i2cset -y 1 0x32 0x10 9; sleep 0.0013; i2cset -y 1 0x32 0x10 0"
        self.etsim("run", self.scenario([{"expect": {"lit": [], "holds": "2s"}}], firmware={"program": ["sh", "-c", glitch]}), "--allow-exec", status=1)
