"""This module generates bus traffic as levels over time, without using any of etsim's code."""


class Traffic:
    def __init__(self, names):
        self.names = list(names)
        self.levels = [1] * len(self.names)
        self.changes = [(0, tuple(self.levels))]
        self.t_ns = 10_000
        self.messages = []  # as `decode --json` should give them

    def set(self, wait_ns, **levels):
        self.t_ns += wait_ns
        for name, level in levels.items():
            self.levels[self.names.index(name)] = int(level)
        if self.changes[-1][0] == self.t_ns:
            self.changes.pop()
        if tuple(self.levels) != self.changes[-1][1]:
            self.changes.append((self.t_ns, tuple(self.levels)))
        return self

    def i2c(self, address, data, read=False, hz=100_000, ack=True, stop=True, low_share=0.5):
        period = 10**9 // hz
        low = int(period * low_share)
        if not self.levels[self.names.index("SCL")]:
            self.set(low // 2, SDA=1).set(low - low // 2, SCL=1)
        self.set(low, SDA=0)
        acks = [ack] + [ack and not (read and i + 1 == len(data)) for i in range(len(data))]
        self.messages.append(
            {
                "t_ns": self.t_ns,
                "bus": "i2c",
                "addr": address,
                "rw": "wr"[read],
                "data": list(data),
                "acks": acks,
            }
        )
        self.set(period - low, SCL=0)
        for byte, acked in zip([address << 1 | read, *data], acks):
            for bit in [byte >> shift & 1 for shift in range(7, -1, -1)] + [not acked]:
                self.set(low // 2, SDA=bit).set(low - low // 2, SCL=1).set(period - low, SCL=0)
        return (
            self.set(low // 2, SDA=0)
            .set(low - low // 2, SCL=1)
            .set(period - low, SDA=1)
            .set(period)
            if stop
            else self
        )

    def frame(self, data, strobe="STB", msb_first=False):
        self.set(2000, **{strobe: 0})
        self.messages.append({"t_ns": self.t_ns, "bus": "3wire", "data": list(data)})
        for byte in data:
            for bit in range(8):
                self.set(2000, CLK=0, DIN=byte >> (7 - bit if msb_first else bit) & 1).set(
                    2000, CLK=1
                )
        return self.set(2000, **{strobe: 1}).set(10_000)

    def renamed(self, *names):
        self.names = list(names)
        return self

    def samples(self, hz):
        """The levels at each sample."""
        rows = []
        for (_, levels), (until_ns, _) in zip(
            self.changes, self.changes[1:] + [(self.t_ns + 1, None)]
        ):
            rows += [levels] * (-(-until_ns * hz // 10**9) - len(rows))
        return rows

    def edges(self, channel):
        return [
            t
            for (t, now), (_, before) in zip(self.changes[1:], self.changes)
            if now[channel] != before[channel]
        ]
