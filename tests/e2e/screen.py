"""This module runs the window under Xvfb and sends it real key presses and clicks."""
import os
import re
import subprocess

from PIL import Image
from support import ETSIM, wait_for
from Xlib import X, display
from Xlib.protocol import event


class Screen:
    def __enter__(self):
        read, write = os.pipe()
        self.server = subprocess.Popen(
            [
                "Xvfb",
                "-displayfd",
                str(write),
                "-screen",
                "0",
                "2400x1500x24",
                "-dpi",
                "96",
                "-noreset",
                "-nolisten",
                "tcp",
            ],
            pass_fds=[write],
            stderr=subprocess.DEVNULL,
        )
        os.close(write)
        with os.fdopen(read) as pipe:
            self.env = {
                **os.environ,
                "DISPLAY": f":{pipe.readline().strip()}",
                "SDL_VIDEODRIVER": "x11",
            }
        self.display = display.Display(self.env["DISPLAY"])
        self.process = None
        return self

    def __exit__(self, *_):
        if self.process:
            self.process.kill()
            self.process.__exit__(None, None, None)
        self.display.close()
        self.server.terminate()
        self.server.wait()

    def tool(self, *arguments):
        return subprocess.run(
            ["xdotool", *map(str, arguments)],
            env=self.env,
            capture_output=True,
            text=True,
            check=False,
        ).stdout.strip()

    def open(self, *arguments, program=ETSIM, env=None, **options):
        self.process = subprocess.Popen(
            [program, *map(str, arguments)],
            env={**self.env, **(env or {})},
            **{"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, **options},
        )
        self.id = int(
            wait_for(
                lambda: self.tool("search", "--onlyvisible", "--name", "^etsim: "), "the window"
            )
        )
        self.window = self.display.create_resource_object("window", self.id)
        self.tool("windowfocus", "--sync", self.id)
        self.point(2, 2)

    def quit(self):
        self.keys("q")
        self.process.communicate(timeout=60)
        return self.process.returncode

    def keys(self, *names):
        self.tool("key", *names)

    def point(self, x, y, *then):
        self.tool("mousemove", "--window", self.id, x, y, *then)

    def title(self, pattern):
        return wait_for(
            lambda: re.search(pattern, self.tool("getwindowname", self.id)),
            f"a title with {pattern}",
        )

    def picture(self):
        size = self.window.get_geometry()
        return Image.frombytes(
            "RGB",
            (size.width, size.height),
            self.window.get_image(0, 0, size.width, size.height, X.ZPixmap, 0xFFFFFFFF).data,
            "raw",
            "BGRX",
        )

    def has(self, colour, box=None):
        return any(found == colour for _, found in self.picture().crop(box).getcolors(1 << 24))

    def has_light(self):
        """Whether an LED is lit: nothing else on the stage is so bright in one colour, and
        so dark in another."""
        return any(
            max(colour) > 200 and min(colour) < 60
            for _, colour in self.picture().crop((0, 38, 780, 600)).getcolors(1 << 24)
        )

    def drop(self, path):
        """As a file manager does, by the XDND protocol."""
        atom = self.display.intern_atom
        source = self.display.screen().root.create_window(0, 0, 1, 1, 0, X.CopyFromParent)
        source.set_selection_owner(atom("XdndSelection"), X.CurrentTime)
        for kind, data in (
            ("XdndEnter", [5 << 24, atom("text/uri-list"), 0, 0]),
            ("XdndPosition", [0, 0, 0, atom("XdndActionCopy")]),
            ("XdndDrop", [0, 0, 0, 0]),
        ):
            self.window.send_event(
                event.ClientMessage(
                    window=self.window, client_type=atom(kind), data=(32, [source.id, *data])
                )
            )
        self.display.flush()
        asked = wait_for(
            lambda: self.display.pending_events()
            and (got := self.display.next_event()).type == X.SelectionRequest
            and got,
            "the window to ask",
        )
        asked.requestor.change_property(
            asked.property, asked.target, 8, path.as_uri().encode() + b"\r\n"
        )
        asked.requestor.send_event(
            event.SelectionNotify(
                time=asked.time,
                requestor=asked.requestor,
                selection=asked.selection,
                target=asked.target,
                property=asked.property,
            )
        )
        self.display.flush()
