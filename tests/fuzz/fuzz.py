"""Usage: fuzz.py BUILD LIMIT [TARGET...]

This script writes the seeds of each fuzz target and runs it. LIMIT is a libFuzzer option.
"""
import concurrent.futures
import gzip
import os
import pathlib
import re
import shutil
import struct
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests/e2e"))
import formats  # noqa: E402
import images  # noqa: E402
import signals  # noqa: E402


def flat(members):
    return b"".join(b"@@" + name.encode() + b"\n" + data for name, data in members.items())


def targets():
    """For each target, its program and seeds."""
    traffic = (
        signals.Traffic(["SCL", "SDA", "STB", "CLK", "DIN"])
        .i2c(0x32, [0, 1], hz=250_000)
        .frame([0x8F])
    )
    i2c = (
        signals.Traffic(["SCL", "SDA"])
        .i2c(0x32, [0, 1], hz=250_000)
        .i2c(0x32, [0x64], read=True, hz=250_000)
    )
    # fmt: off
    pins = [
        2, 0, 3, 1, 3, 4, 3, 4, 3, 31,
        2, 16, 3, 99,
        10, 0, 3, 0x24, 10, 0x7F, 3, 0x80,
        18, 0, 3, 0x24, 18, 0x7F, 3, 0x80,
        254, 200, 8, 15, 5, 0x8F, 254, 99,
    ]
    # fmt: on
    hex_records = b":020004000C945A\n:020000021000EC\n:00000001FF\n"
    elf_header = [2, 83, 1, 0, 52, 0, 0, 52, 32, 1, 0, 0, 0]
    program_header = [1, 84, 0, 0, 4, 4, 5, 2]
    return {
        "vcd": ("capture", [write(traffic).encode() for write in formats.VCD.values()]),
        "csv": ("capture", [write(i2c).encode() for write in formats.CSV.values()]),
        "decoded": (
            "capture",
            [write(i2c).encode() for write in formats.DECODED.values()]
            + [formats.spi_table(traffic).encode()],
        ),
        "sigrok": (
            "capture",
            [
                flat(formats.sigrok(traffic)),
                flat(formats.sigrok_1(i2c)),
                flat(formats.sigrok_analog(i2c)),
                formats.zipped(formats.sigrok(i2c)),
            ],
        ),
        "dsview": ("capture", [flat(formats.dsview(traffic)), flat(formats.dsview_1(i2c))]),
        "saleae": (
            "capture",
            [flat(formats.sal(i2c, 1)), flat(formats.sal(traffic, 2))]
            + [formats.saleae_export(i2c, version)["digital_0.bin"] for version in (0, 1)],
        ),
        "scenario": (
            "scenario",
            [
                path.read_bytes()
                for path in sorted(ROOT.glob("scenarios/**/*.json"))
                if path.stat().st_size < 3000
            ],
        ),
        "channel": (
            "channel",
            [
                struct.pack("<IiQQQQ", kind, 1, value, file, 4, len(rest)) + rest
                for kind, value, file, rest in [
                    (6, 2, 1, struct.pack("<BBHBBH", 0x32, 0, 2, 0x32, 1, 4) + b"\0\1"),
                    (9, 0x40206B00, 2, struct.pack("<QQI12x", 0, 0, 1) + b"\x8f"),
                    (9, 0xC16CB403, 3, struct.pack("<64II96xIi", 1, 2, *[0] * 62, 2, 2, 0)),
                    (9, 0xC250B407, 3, struct.pack("<I284xQ264xI28x", 4, 0x34, 1)),
                    (11, 0, 5, bytes([1] * 24 + [0] * 8)),
                ]
            ],
        ),
        "pins": (
            "pins",
            [bytes(pins)],
        ),
        "arm": (
            "arm",
            [
                bytes([part])
                + bytes.fromhex("c820 0090 0099 0139 0091 fbd1 f8e7").ljust(256, b"\0")
                + bytes([13, 0, 1, 1, 0, 0])
                for part in range(9)
            ]
            + [
                b"\x88" + bytes.fromhex("00100020 09000008 fee7"),
                b"\x88:020000040800F2\n:0A0000000010002009000008FEE7D0\n:00000001FF\n",
            ],
        ),
        "image": (
            "image",
            [
                hex_records,
                gzip.compress(hex_records, mtime=0),
                hex_records.decode().encode("utf-16"),
                b"S10500040C9456\nS9030000FC\n",
                images.as_uf2(bytes(8)),
                images.as_dfuse(bytes(8)),
                b"\x7fELF\1\1"
                + bytes(10)
                + struct.pack("<HHIIIIIHHHHHH8I", *elf_header, *program_header)
                + b"\1\0\0\0AVR\0\0atmega8\0",
            ],
        ),
    }


def fuzz(build, limit, name, program, seeds):
    folder = build / "targets" / name
    if limit.startswith("-runs"):
        shutil.rmtree(folder, ignore_errors=True)
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / "corpus" / f"seed-{number}").write_bytes(seed)
    seeding = ["-seed=1"] if limit.startswith("-runs") else []
    done = subprocess.run(
        [build / f"fuzz-{program}", limit, *seeding, "-timeout=60", "-max_len=8192", "corpus"],
        cwd=folder,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    summary = re.search(r"Done \d+ runs.*", done.stderr)
    if summary and done.returncode == 0:
        outcome = summary.group()
    else:
        outcome = f"FAILED, in {folder}" + done.stderr[-4000:]
    print(f"{name}: {outcome}", flush=True)
    return done.returncode == 0


def main():
    build, limit, only = pathlib.Path(sys.argv[1]).resolve(), sys.argv[2], sys.argv[3:]
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = [
            pool.submit(fuzz, build, limit, name, *target)
            for name, target in targets().items()
            if name in only or not only
        ]
    sys.exit(not runs or not all(run.result() for run in runs))


main()
