"""This module writes a Traffic in each capture format, as the format's maker documents it."""
import datetime
import io
import json
import random
import struct
import zipfile

HZ = 2_000_000


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in sorted(members):
            archive.writestr(zipfile.ZipInfo(name), members[name], zipfile.ZIP_DEFLATED)
    return out.getvalue()


def word(levels):
    return sum(level << bit for bit, level in enumerate(levels))


def packed(traffic, size, hz=HZ, shift=0):
    return b"".join(
        (word(levels) << shift).to_bytes(size, "little") for levels in traffic.samples(hz)
    )


def chunks(data, count):
    size = -(-len(data) // count)
    return [data[at : at + size] for at in range(0, len(data), size)]


def volts(traffic, high=3.3):
    """With noise, and edges that take a few samples."""
    noise, now, rows = random.Random(1), [high] * len(traffic.names), []
    for levels in traffic.samples(HZ):
        now = [value + (level * high - value) * 0.8 for value, level in zip(now, levels)]
        rows.append([value + noise.uniform(-0.03, 0.03) * high for value in now])
    return rows


def sigrok(traffic, hz=HZ, size=2, rate=True):
    """More than nine chunks, cut inside samples, and probes that start at bit 3."""
    probes = "".join(f"probe{bit + 4}={name}\n" for bit, name in enumerate(traffic.names))
    metadata = (
        f"[device 1]\ncapturefile=logic-1\n{f'samplerate={hz / 1e6:g} MHz' if rate else ''}\n"
        f"{probes}unitsize={size}\n"
    )
    parts = chunks(packed(traffic, size, hz, 3), 11)
    return {
        "version": b"2",
        "metadata": metadata.encode(),
        **{f"logic-1-{i + 1}": part for i, part in enumerate(parts)},
    }


def sigrok_1(traffic):
    probes = "".join(f"probe{bit + 1} = {name}\n" for bit, name in enumerate(traffic.names))
    return {
        "version": b"1",
        "metadata": (
            "[device 1]\ncapturefile = logic-1\nunitsize = 1\ntotal probes = 8\n"
            f"samplerate = 2 mHz\n{probes}"
        ).encode(),
        "logic-1": packed(traffic, 1),
    }


def sigrok_analog(traffic):
    names = "".join(f"analog{n + 1}={name}\n" for n, name in enumerate(traffic.names))
    data = {
        f"analog-1-{n + 1}-1": struct.pack(f"<{len(column)}f", *column)
        for n, column in enumerate(zip(*volts(traffic)))
    }
    return {"version": b"2", "metadata": f"[device 1]\nsamplerate=2 MHz\n{names}".encode(), **data}


def dsview(traffic):
    rows = traffic.samples(HZ)
    probes = "".join(f"probe{2 * n} = {name}\n" for n, name in enumerate(traffic.names))
    members = {
        "header": (
            f"[version]\nversion = 2\n[header]\ndevice mode = 0\ntotal samples = {len(rows)}\n"
            f"samplerate = 2 MHz\n{probes}"
        ).encode()
    }
    for n, column in enumerate(zip(*rows)):
        bits = bytes(word(column[at : at + 8]) for at in range(0, len(column), 8))
        members.update({f"L-{2 * n}/{block}": part for block, part in enumerate(chunks(bits, 3))})
    return members


def dsview_1(traffic):
    probes = "".join(f"probe{n} = {name}\n" for n, name in enumerate(traffic.names))
    return {
        "header": f"[header]\nsamplerate = 2 MHz\n{probes}".encode(),
        "data": packed(traffic, 2),
    }


def saleae_export(traffic, version):
    members = {}
    for n in range(len(traffic.names)):
        times = [t / 1e9 - 0.25 for t in traffic.edges(n)]
        head = struct.pack("<QId", 1, 1, HZ) if version else struct.pack("<I", 1)
        members[f"digital_{n}.bin"] = (
            b"<SALEAE>"
            + struct.pack("<ii", version, 0)
            + head
            + struct.pack(
                f"<ddQ{len(times)}d", -0.25, traffic.t_ns / 1e9 - 0.25, len(times), *times
            )
        )
    return members


def sal(traffic, version):
    def run(length):
        groups = [length - 1]
        while groups[0] >= 64:
            groups[:1] = [groups[0] >> 7, groups[0] & 127]
        return bytes(
            group | (i + 1 < len(groups)) << (7 if i else 6) for i, group in enumerate(groups)
        )

    rows = [
        {"name": name, "channel": {"type": "Digital", "deviceChannel": n}}
        for n, name in enumerate(traffic.names)
    ]
    members = {"meta.json": json.dumps({"data": {"rowsSettings": rows}}).encode()}
    for n, column in enumerate(zip(*traffic.samples(HZ))):
        body = b""
        for first, end in ((0, len(column) // 2), (len(column) // 2, len(column))):
            marks = (
                [first] + [i for i in range(first + 1, end) if column[i] != column[i - 1]] + [end]
            )
            runs = b"".join(run(b - a) for a, b in zip(marks, marks[1:]))
            body += (
                struct.pack("<QQHQ", first, end, column[first], len(runs)) + runs
                if version == 2
                else struct.pack("<6Q", first, end, end - first, HZ, 1, len(runs))
                + runs
                + struct.pack("<QQQI", 1, 0, 0, column[first])
            )
        members[f"digital-{n}.bin"] = (
            b"<SALEAE>" + struct.pack("<iiBdQdHQ", version, 100, 1, HZ, 0, 0, 0, 2) + body
        )
    return members


def vcd(traffic, scale="1 ns", ticks=1, high="1", between=" ", start=""):
    ids = "#$1!%&'("
    head = "".join(f"$var wire 1 {ids[n]} {name} $end\n" for n, name in enumerate(traffic.names))
    body = "".join(
        f"#{round(t * ticks)}"
        + "".join(f"{between}{high if level else 0}{ids[n]}" for n, level in enumerate(levels))
        + "\n"
        for t, levels in traffic.changes
    )
    return (
        f"$timescale {scale} $end\n$scope module top $end\n{head}$upscope $end\n"
        f"$enddefinitions $end\n{start}{body}#{round(traffic.t_ns * ticks)}"
    )


def vcd_port(traffic):
    body = "".join(f"#{t}\nb{word(levels):b} !\n" for t, levels in traffic.changes)
    return (
        "$timescale 1ns $end\n$scope module logic $end\n$var wire 8 ! PORTB $end\n$upscope $end\n"
        f"$enddefinitions $end\n$dumpvars\nbxxxxxxxx !\n$end\n{body}"
    )


VCD = {
    "sigrok": lambda traffic: vcd(traffic, "100 ns", 0.01),
    "icarus": lambda traffic: vcd(
        traffic, "\n\t1ps\n", 1000, "z", "\n", "$dumpvars x# x$ $end\n$comment #7 1! $end\n"
    ),
    "simavr": vcd_port,
}


def table(head, rows, between=","):
    return head + "".join(between.join(map(str, row)) + "\n" for row in rows)


def changes(traffic, time):
    return [(time(t), *levels) for t, levels in traffic.changes]


def names(traffic, between=","):
    return between.join(traffic.names)


def iso(t_ns):
    moment = datetime.datetime(2031, 12, 31, 23, 59, 59) + datetime.timedelta(
        seconds=(t_ns + 999_900_000) // 10**9
    )
    return f"{moment.isoformat()}.{(t_ns + 999_900_000) % 10**9:09}+01:00"


def timed(rows, start=0.0):
    return [
        (f"{start + i / HZ:.7e}", *(f"{value:.3g}" for value in row)) for i, row in enumerate(rows)
    ]


def sigrok_head(traffic):
    return (
        f"; CSV generated by libsigrok 0.5.2\n; Channels (2/8): {names(traffic, ', ')}\n"
        "; Samplerate: 2 MHz\n"
    )


CSV = {
    "logic2": lambda t: table(
        f"Time [s],{names(t)}\n", changes(t, lambda ns: f"{ns / 1e9 - 0.00012:.9f}")
    ),
    "logic2-iso": lambda t: table(f"Time [s],{names(t)}\n", changes(t, iso)),
    "logic1": lambda t: table(
        f"Time[s], {names(t, ', ')}\n", changes(t, lambda ns: f"{ns / 1e9:.15f}"), ", "
    ),
    "logic1-hex": lambda t: table(
        "Time[s], Data[Hex]\n",
        [(f"{ns / 1e9:.9f}", f"{word(levels) << 3:X}") for ns, levels in t.changes],
        ", ",
    ),
    "no-header": lambda t: table("", changes(t, lambda ns: f"{ns / 1e9:.9f}"), "\t"),
    "dsview": lambda t: table(
        "; CSV, generated by libsigrok4DSL 0.2.0\n; Sample rate: 2 MHz\n"
        f"Time(s), {names(t, ', ')}\n",
        changes(t, lambda ns: f"{ns / 1e9:.15g}".replace(".", ",")),
    ),
    "waveforms": lambda t: table(
        "#Digilent WaveForms Logic Analyzer Acquisition\n#Sample rate: 2e+06Hz\n\n"
        f"Time (s),Bus,{names(t)}\n",
        [
            (f"{i / HZ - 0.0005:.9g}", f"h{i % 7:X}", *levels)
            for i, levels in enumerate(t.samples(HZ))
        ],
    ),
    "waveforms-raw": lambda t: table(
        "#Digilent WaveForms Logic Analyzer Raw Data\n\nTime (s),Data\n",
        [(f"{i / HZ:.9g}", word(levels)) for i, levels in enumerate(t.samples(HZ))],
    ),
    "sigrok": lambda t: table(sigrok_head(t) + "logic,logic\n", t.samples(HZ)),
    "sigrok-timed": lambda t: table(
        sigrok_head(t) + "nanoseconds,logic,logic\n",
        [(500 * (i + 1), *levels) for i, levels in enumerate(t.samples(HZ))],
    ),
    "rigol": lambda t: table(
        "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.0e-03,5.0e-07\n",
        [(i + 22, *(f"{v:.2e}" for v in row), "") for i, row in enumerate(volts(t))],
    ),
    "rigol-no-index": lambda t: table(
        "CH1,CH2,Start,Increment,\nVolt,Volt,-1.0e-03,5.0e-07\n",
        [[f"{v:.2e}" for v in row] for row in volts(t, 0.33)],
    ),
    "siglent": lambda t: table(
        "Record Length,Analog:99\nSample Interval,CH1:0.0000005\nHorizontal Units,us\n"
        "Source,CH1,CH2\nSecond,Volt,Volt\n",
        timed(volts(t, 5)),
    ),
    "keysight": lambda t: table("x-axis,1,2\nsecond,Volt,Volt\n", timed(volts(t, 1.8), -0.001)),
    "tektronix": lambda t: table(
        "Model,MSO2024\nFirmware Version,1.56\n\nSample Interval,5e-07\nTIME,CH1,CH2\n",
        timed(volts(t)),
    ),
}


def byte_rows(traffic, number, shift=0, packets=True):
    return [
        (
            f"{m['t_ns'] / 1e9 + i * 9e-5:.9f}",
            packet * packets,
            number(m["addr"] << shift | (shift and m["rw"] == "r")),
            number(byte),
            "Read" if m["rw"] == "r" else "Write",
            "ACK" if m["acks"][i + 1] else "NAK",
        )
        for packet, m in enumerate(traffic.messages)
        for i, byte in enumerate(m["data"])
    ]


def hexed(value):
    return f"0x{value:02X}"


def data_table(traffic):
    rows = []
    for m in traffic.messages:
        t = m["t_ns"] / 1e9
        rows += [
            ('"I2C"', '"start"', t, 4e-08, "", "", "", ""),
            (
                '"I2C"',
                '"address"',
                t,
                8e-5,
                "true",
                hexed(m["addr"]),
                json.dumps(m["rw"] == "r"),
                "",
            ),
        ]
        rows += [
            ('"I2C"', '"data"', t, 8e-5, json.dumps(ack), "", "", hexed(byte))
            for byte, ack in zip(m["data"], m["acks"][1:])
        ]
        rows += [
            ('"I2C"', '"stop"', t, 4e-08, "", "", "", ""),
            ('"UART"', '"data"', t, 1e-5, "", "", "", "0x55"),
        ]
    return table('name,type,start_time,duration,"ack","address","read","data"\n', rows)


def results_list(traffic):
    rows = []
    for m in traffic.messages:
        read = m["rw"] == "r"
        words = [
            f"Setup {'Read' if read else 'Write'} to [{hexed(m['addr'] << 1 | read)}]",
            *map(hexed, m["data"]),
        ]
        rows += [
            (m["t_ns"] / 1e9, "I2C", f"{text} + {'ACK' if ack else 'NAK'}")
            for text, ack in zip(words, m["acks"])
        ]
    return table("Time [s], Analyzer Name, Decoded Protocol Result\n", rows)


def total_phase(traffic):
    rows = [
        (
            0,
            i,
            f"0:00.{m['t_ns'] // 10**6:03}.{m['t_ns'] // 1000 % 1000:03}",
            "190.500 us",
            f"{len(m['data'])} B",
            "",
            "SP",
            f"{m['addr']:02X}",
            f"{'Read' if m['rw'] == 'r' else 'Write'} Transaction",
            " ".join(
                f"{byte:02X}" + "*" * (not ack) for byte, ack in zip(m["data"], m["acks"][1:])
            ),
        )
        for i, m in enumerate(traffic.messages)
    ]
    return table(
        "# Total Phase Data Center(tm)\n# Level,Index,m:s.ms.us,Dur,Len,Err,S/P,Addr,Record,Data\n"
        "0,0,0:00.000.000,,,,,,Capture started,[today]\n",
        rows,
    )


SALEAE_HEAD = "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n"
DECODED = {
    "saleae": lambda t: table(SALEAE_HEAD, byte_rows(t, hexed)),
    "saleae-8-bit-decimal": lambda t: table(SALEAE_HEAD, byte_rows(t, str, 1)),
    "saleae-ascii": lambda t: table(
        SALEAE_HEAD,
        byte_rows(
            t, lambda value: chr(value) if chr(value).isalnum() and value < 128 else f"'{value}'"
        ),
    ),
    "saleae-no-packets": lambda t: table(SALEAE_HEAD, byte_rows(t, hexed, packets=False)),
    "saleae-table": data_table,
    "saleae-results": results_list,
    "kingst": lambda t: table(
        "Time [s],Packet ID,Address,Data,Read/Write,ACK\n", byte_rows(t, hexed, 1)
    ),
    "kingst-transfers": lambda t: table(
        "Time[s],Packet ID,Address,Read/Write,Data\n",
        [
            (
                m["t_ns"] / 1e9,
                i,
                hexed(m["addr"] << 1),
                "Read" if m["rw"] == "r" else "Write",
                " ".join(map(hexed, m["data"])),
            )
            for i, m in enumerate(t.messages)
        ],
    ),
    "total-phase": total_phase,
}


def spi_table(traffic, packets=True):
    return table(
        "Time [s],Packet ID,MOSI,MISO\n",
        [
            (f"{m['t_ns'] / 1e9 + i * 32e-6:.9f}", packet * packets, hexed(byte), "")
            for packet, m in enumerate(traffic.messages)
            for i, byte in enumerate(m["data"])
        ],
    )
