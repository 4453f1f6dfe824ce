"""Usage: bench.py BUILD [NAME...]

This script runs the benchmarks and prints each figure beside its goal. The method is described in
docs/performance.md.
"""
import ctypes
import os
import pathlib
import re
import resource
import subprocess
import sys
import tempfile
import time

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(sys.argv[1]).resolve()
os.environ["ETSIM_BUILD"] = str(BUILD)
sys.path.insert(0, str(ROOT / "tests/e2e"))
import arm  # noqa: E402
import busy_boards  # noqa: E402
import inputs  # noqa: E402
from screen import Screen  # noqa: E402

ETSIM = BUILD / "etsim"
CAPTURES = pathlib.Path(os.environ.get("CAPTURES", ROOT / "../shared/captures/sigrok"))
MB = 10**6
F103 = ("--mcu", "stm32f103c8", "--chip", "et1616", "--wire", "stb=PA4,clk=PA5,din=PA7")


def run(*command, **options):
    return subprocess.run(
        list(map(str, command)),
        check=True,
        text=True,
        **{"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, **options},
    )


def seconds(*command):
    """The whole process: the best of as many runs as fit in three seconds, and of two at least."""
    times = []
    while (sum(times) < 3 or len(times) < 2) and sum(times) < 12 and len(times) < 100:
        start = time.perf_counter()
        run(*command)
        times.append(time.perf_counter() - start)
    return min(times)


def megabytes(*command):
    return int(run("/usr/bin/time", "-f", "%M", *command).stderr.split()[-1]) * 1024 / MB


def instructions(*command):
    return int(
        re.search(
            r"Collected : (\d+)",
            run(
                "valgrind",
                "--tool=callgrind",
                f"--callgrind-out-file={BUILD}/callgrind.out",
                *command,
            ).stderr,
        ).group(1)
    )


def show(work, figure, unit, detail, least=0, most=float("inf")):
    goal = f"at least {least}" if least else f"at most {most}"
    print(
        f"{work:52} {figure:9.2f} {unit:13} {goal:14} "
        f"{'met   ' if least <= figure <= most else 'MISSED'} {detail}",
        flush=True,
    )


def compare(work, ours, theirs, goal):
    ours, theirs = seconds(*ours), seconds(*theirs)
    show(
        work,
        theirs / ours,
        "times as fast",
        f"{ours * 1000:.1f} ms against {theirs * 1000:.0f} ms",
        least=goal,
    )


def decode(path, *flags):
    return ETSIM, "decode", "--json", *flags, path


def against_sigrok(work, path, goal, *reading):
    """Both are told the channels, and both must find the same number of bytes."""
    ours = decode(path, "--scl", "SCL", "--sda", "SDA")
    theirs = (
        "sigrok-cli",
        "-i",
        path,
        *reading,
        "-P",
        "i2c:scl=SCL:sda=SDA",
        "-A",
        "i2c=address-read:address-write:data-read:data-write:ack:nack",
    )
    our_bytes = len(re.findall(r"(?<!:)(true|false)", run(*ours, stdout=subprocess.PIPE).stdout))
    start = time.perf_counter()
    their_bytes = run(*theirs, stdout=subprocess.PIPE).stdout.count("ACK")
    peer = time.perf_counter() - start
    peer = peer if peer > 20 else min(peer, seconds(*theirs))
    assert our_bytes == their_bytes > 0, (work, our_bytes, their_bytes)
    told, untold = seconds(*ours), seconds(*decode(path))
    show(
        work,
        peer / told,
        "times as fast",
        f"{told * 1000:.1f} ms against {peer * 1000:.0f} ms; {untold * 1000:.1f} ms with no flags",
        least=goal,
    )


def bench_lines(folder):
    results = list(busy_boards.measure(ETSIM, range(10_000, 11_000)).values())
    show("1000 busy boards, read wrongly", results.count("wrong"), "files", "", most=0)
    show("1000 busy boards, refused", results.count("refused") / 10, "%", "", most=2)
    text, lines, _ = max(
        map(busy_boards.make, range(40)), key=lambda made: len(made[0]) * ("SCL" in made[1])
    )
    (folder / "busy.csv").write_text(text)
    files = [(folder / "busy.csv", lines["SCL"], lines["SDA"])]
    files += [
        (path, "SCL", "SDA")
        for name in ("glasgow-firmware-flash", "trekstor_ebr30_a_i2c_30s", "tca6408a")
        if (path := CAPTURES / f"{name}.sr").exists()
    ]
    for path, scl, sda in files:
        told, untold = seconds(*decode(path, "--scl", scl, "--sda", sda)), seconds(*decode(path))
        show(
            f"finding the lines of {path.name}",
            untold / told,
            "times as long",
            f"{untold * 1000:.1f} ms against {told * 1000:.1f} ms",
            most=2,
        )


def bench_archives(folder):
    for name, goal, like_it in [
        ("glasgow-firmware-flash", 100, {"chunks": 1, "idle": 0, "pictures": 350, "mhz": 1}),
        ("trekstor_ebr30_a_i2c_30s", 20, {"chunks": 30}),
        ("ad5258_read_once_write_continuously_triangle", 20, {"chunks": 15}),
    ]:
        path = CAPTURES / f"{name}.sr"
        path = (
            path
            if path.exists()
            else inputs.sigrok(folder / f"a stand-in for {name[:20]}.sr", **like_it)
        )
        against_sigrok(f"decode {path.stem}", path, goal)


def bench_text(folder):
    for work, write, reading in [
        ("VCD", inputs.vcd, "vcd"),
        ("CSV with times", inputs.csv_with_times, "csv:column_formats=t,2l:header=yes"),
        ("CSV of samples", inputs.csv_of_samples, "csv:header=yes:samplerate=1000000"),
    ]:
        path = write(folder / "capture", 100 * MB)
        against_sigrok(f"decode 100 MB of {work}", path, 20, "-I", reading)
        show("  its memory", megabytes(*decode(path)), "MB", "", most=64)


def measure_light(words, address, steps, span_s):
    """Through the library, as starting a process takes longer than some of these do. Gives
    seconds and milliamperes."""
    library = ctypes.CDLL(BUILD / "libetsim.so")
    library.etsim_open.restype, library.etsim_measure_ma.restype = ctypes.c_void_p, ctypes.c_double
    board = ctypes.c_void_p(library.etsim_open(words.encode(), None))
    for data in (bytes.fromhex(step["write"]) for step in steps):
        library.etsim_i2c_write(board, address, data, ctypes.c_size_t(len(data)))
    start = time.perf_counter()
    ma = library.etsim_measure_ma(board, ctypes.c_size_t(0), 1, ctypes.c_uint64(span_s * 10**9))
    taken = time.perf_counter() - start
    assert library.etsim_close(board) == 0
    return taken, ma


def bench_light(folder):
    def light(chip, steps, span, engine):
        return (
            ETSIM,
            "run",
            "--engine",
            engine,
            inputs.scenario(
                folder / f"{chip}-{span}.json",
                chip,
                steps + [{"expect": {"led": 1, "ma": [0.1, 50], "over": span}}],
            ),
        )

    for work, chip, address, steps, span_s, goal in [
        ("5 min of 54 LEDs breathing", "et6296y", 0x63, inputs.BREATHING, 300, 50),
        ("20 min of a still ET6143", "et6143", 0x32, inputs.ALL_LIT["et6143"], 1200, 1000),
    ]:
        (fast, fast_ma), (tick, tick_ma) = (
            min(
                measure_light(f"{chip} --engine {engine}", address, steps, span_s)
                for _ in range(runs)
            )
            for engine, runs in (("fast", 20), ("tick", 2))
        )
        assert fast_ma == tick_ma > 0
        whole = seconds(*light(chip, steps, f"{span_s}s", "fast"))
        show(
            f"{work}, fast against tick",
            tick / fast,
            "times as fast",
            f"{fast * 1000:.3f} ms against {tick * 1000:.0f} ms; "
            f"{whole * 1000:.1f} ms as a whole process",
            least=goal,
        )
    for chip, steps in inputs.ALL_LIT.items():
        day, second = (instructions(*light(chip, steps, span, "fast")) for span in ("24h", "1s"))
        show(
            f"a day of a still {chip} against a second",
            round(day / second, 2),
            "times",
            f"{day} instructions against {second}",
            most=1,
        )


def bench_tick(folder):
    for chip, steps in [*inputs.ALL_LIT.items(), ("et6296y", inputs.BREATHING)]:
        cycles = 512_000 if chip == "et1616" else 1_000_000
        short, long = (
            instructions(
                ETSIM,
                "run",
                "--engine",
                "tick",
                inputs.scenario(folder / "s.json", chip, steps + [{"wait": span}]),
            )
            for span in ("1s", "2s")
        )
        show(
            f"tick, {chip}, {'breathing' if steps is inputs.BREATHING else 'all lit'}",
            (long - short) / cycles,
            "instructions",
            "a cycle",
            most=100,
        )


def bench_edges(folder):
    def rewriting(times):
        pictures = [
            {"write": [0x10] + [(led * 37 + shift) % 256 for led in range(120)]}
            for shift in (0, 99)
        ]
        return inputs.scenario(
            folder / f"{times}.json",
            "et6143",
            inputs.ALL_LIT["et6143"] + [{"repeat": times, "steps": pictures}],
            i2c_hz=400000,
        )

    def edges(times):
        text = run(ETSIM, "run", rewriting(times), "--vcd", "-", stdout=subprocess.PIPE).stdout
        names = "|".join(
            re.escape(name) for name in re.findall(r"\$var wire 1 (\S+) S(?:CL|DA) ", text)
        )
        return len(re.findall(rf"(?<!\S)[01](?:{names})(?!\S)", text))

    count = edges(20) - edges(10)
    show(
        "a saturated 400 kHz bus rewriting an ET6143",
        (instructions(ETSIM, "run", rewriting(20)) - instructions(ETSIM, "run", rewriting(10)))
        / count,
        "instructions",
        f"an edge, over {count} edges",
        most=150,
    )


def bench_growth(folder):
    def scenarios(count):
        return [
            inputs.scenario(
                folder / f"many-{count}" / f"{n}.json", "et6143", inputs.ALL_LIT["et6143"]
            )
            for n in range(count)
        ][0].parent

    for work, command in [
        ("the VCD", lambda n: (ETSIM, "replay", inputs.vcd(folder / f"{n}.vcd", n * MB))),
        ("the sigrok file", lambda n: (ETSIM, "replay", inputs.sigrok(folder / f"{n}.sr", 10 * n))),
        (
            "the steps",
            lambda n: (
                ETSIM,
                "run",
                inputs.scenario(
                    folder / f"{n}.json",
                    "et6143",
                    inputs.ALL_LIT["et6143"] + [{"write": "10 01"}, {"wait": "1ms"}] * 10000 * n,
                ),
            ),
        ),
        ("the scenarios", lambda n: (ETSIM, "run", "-j1", scenarios(100 * n))),
    ]:
        small, large = seconds(*command(1)), seconds(*command(10))
        show(
            f"ten times {work}",
            large / small,
            "times as long",
            f"{large * 1000:.1f} ms against {small * 1000:.1f} ms",
            most=11,
        )
    small, large = (
        megabytes(ETSIM, "replay", inputs.sigrok(folder / "c.sr", chunks)) for chunks in (120, 1200)
    )
    show(
        "replay a capture that expands to 5 GB",
        large,
        "MB",
        f"{small:.2f} MB for a tenth of it",
        most=64,
    )


def temporary_megabytes(folder, *command):
    """The least limit on a file's size, in steps of 2 MB, under which it works."""
    for limit in range(2, 200, 2):
        try:
            run(
                *command,
                preexec_fn=lambda: resource.setrlimit(
                    resource.RLIMIT_FSIZE, (limit * MB, limit * MB)
                ),
                cwd=folder,
            )
            return limit
        except subprocess.CalledProcessError:
            continue
    return float("inf")


def bench_looking(folder):
    bare = (
        ETSIM,
        "run",
        inputs.scenario(folder / "s.json", "et6143", inputs.animation(600), i2c_hz=400000),
    )
    baseline = seconds(*bare)
    for work, flags, goal in [
        ("a GIF of the first 2 s of 10 min", ["--gif", folder / "a.gif", "--to", "2s"], 1.3),
        (
            "a VCD of one second near the end",
            ["--vcd", folder / "a.vcd", "--from", "590s", "--to", "591s"],
            1.3,
        ),
        ("a plot of one LED over all of it", ["--plot", folder / "a.svg", "--led", "1"], 2),
    ]:
        taken = seconds(*bare, *flags)
        show(
            work,
            taken / baseline,
            "times the run",
            f"{taken:.2f} s against {baseline:.2f} s",
            most=goal,
        )
        if goal < 2:
            show(
                "  its largest temporary file",
                temporary_megabytes(folder, *bare, *flags),
                "MB or less",
                "",
                most=20,
            )
    size, jump, simulating = map(
        float, run(BUILD / "bench-jumps", stdout=subprocess.PIPE).stdout.split()
    )
    show("the window's recording of an hour", size, "bytes an edge", "", most=1)
    show(
        "the slowest of 300 jumps, against simulating 2 s",
        jump / simulating,
        "times as long",
        f"{jump * 1000:.1f} ms against {simulating * 1000:.1f} ms",
        most=1,
    )


def bench_watching(folder):
    def watch(steps, check, span, program=ETSIM):
        kind = "holds" if check is inputs.ALWAYS else "within"
        path = inputs.scenario(
            folder / f"{span}.json", "et6296y", steps + [{"expect": {**check, kind: span}}]
        )
        return "sh", "-c", f'"$@"; [ $? = {int(kind == "within")} ]', "sh", program, "run", path

    released = BUILD / "release-478ca57/build/etsim"
    for name, check in [
        ("holds", inputs.ALWAYS),
        ("within, in vain, LEDs", {"lit": [0]}),
        ("within, in vain, a colour", {"pixel": 0, "color": "#FFFE80", "tolerance_color": 0}),
    ]:
        hour, minute = (seconds(*watch(inputs.ONE_BREATH, check, span)) for span in ("1h", "1min"))
        show(
            f"{name}: an hour against a minute",
            hour / minute,
            "times as long",
            f"{hour * 1000:.1f} ms against {minute * 1000:.1f} ms",
            most=3,
        )
        if released.exists():
            compare(
                "  54 unrelated, against the first release",
                watch(inputs.UNRELATED, check, "1h"),
                watch(inputs.UNRELATED, check, "1h", released),
                5,
            )


def bench_arm(folder):
    """The baseline must have sent about as many bytes as we did, so it has done the same work."""
    for loop, (name, span_s, goal) in enumerate(
        [
            ("WFI", 30, 10),
            ("polls a tick", 10, 10),
            ("a counted delay", 10, 10),
            ("bit-bangs without pause", 5, 2),
        ]
    ):
        image = arm.build(folder, "loops", f"-DLOOP={loop}")
        ours = (ETSIM, "arm", image, *F103)
        run(*ours, "--for", "1s", "--vcd", folder / "t.vcd")
        our_bytes = run(*decode(folder / "t.vcd"), stdout=subprocess.PIPE).stdout.count("\n") * 1.5
        assert (
            0.7
            < int(run(BUILD / "unicorn-baseline", image, 1, stdout=subprocess.PIPE).stdout)
            / our_bytes
            < 1.3
        )
        compare(
            f"{span_s} s of {name}, against Unicorn",
            (*ours, "--for", f"{span_s}s"),
            (BUILD / "unicorn-baseline", image, span_s),
            goal,
        )
    short, long = (megabytes(*ours, "--for", span) for span in ("1s", "30s"))
    show("  its memory over 30 s, against 1 s", long / short, "times", f"{long:.1f} MB", most=1.1)


def bench_waits(folder):
    earlier = BUILD / "release-8e9fd7d/build/etsim"
    for shape, name in enumerate(
        ["SysTick delays", "timer delays", "short counted delays", "a polling main loop"]
    ):
        command = ("arm", arm.build(folder, "waits", f"-DSHAPE={shape}"), *F103, "--for", "3s")
        if earlier.exists():
            compare(f"3 s of {name}, against 8e9fd7d", (ETSIM, *command), (earlier, *command), 4)


def compare_with_qemu(work, image):
    """QEMU's netduino2 has a Cortex-M3 with its memories at the same addresses."""
    ours = (ETSIM, "arm", image, *F103, "--for", "1h")
    qemu = (
        *("qemu-system-arm", "-M", "netduino2", "-icount", "0", "-semihosting", "-kernel", image),
        *("-display", "none", "-serial", "none", "-monitor", "none"),
    )
    assert run(*ours, stdout=subprocess.PIPE).stdout == run(*qemu).stderr
    our_s, qemu_s = seconds(*ours), seconds(*qemu)
    show(
        f"{work}, against qemu-system-arm -icount",
        our_s / qemu_s,
        "times as long",
        f"{our_s:.2f} s against {qemu_s:.2f} s",
        most=3,
    )


def bench_arithmetic(folder):
    compare_with_qemu("a short loop", arm.build(folder, "arithmetic"))
    compare_with_qemu("mixed code", arm.build(folder, "compute", "-DROUNDS=20000"))


def bench_avr(_):
    for name, board in [
        ("clock", "--chip et1616 --wire stb=10,clk=9,din=8"),
        ("busy", "--chip et1616 --wire stb=10,clk=9,din=8"),
    ]:
        image = BUILD / f"examples/{name}.elf"
        compare(
            f"5 s of {name}.elf, against bare simavr",
            (ETSIM, "avr", image, *board.split(), "--for", "5s"),
            (BUILD / "bare-avr", image, 5),
            0.5,
        )


def bench_window(_):
    with Screen() as screen:
        done = run(
            ETSIM,
            "view",
            ROOT / "scenarios/demos/showcase.json",
            "--loop",
            env={**screen.env, "ETSIM_BENCH_FRAMES": "600"},
            stdout=subprocess.PIPE,
        )
    show(
        "the window, four chips, software renderer",
        float(re.search(r"([\d.]+) frames", done.stdout + done.stderr).group(1)),
        "frames a s",
        "",
        least=60,
    )


for title, bench in list(globals().items()):
    if title.startswith("bench_") and title[len("bench_") :] in (
        sys.argv[2:] or [title[len("bench_") :]]
    ):
        with tempfile.TemporaryDirectory() as scratch:
            bench(pathlib.Path(scratch))
