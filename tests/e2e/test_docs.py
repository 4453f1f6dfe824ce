"""These tests check that the manual's examples run and that its links are valid."""
import json
import os
import re

import formats
from links import broken_links
from signals import Traffic
from support import BUILD, ROOT, SANITIZED, Case

PAGES = {
    path: path.read_text() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}


def blocks(language):
    return [
        block
        for text in PAGES.values()
        for block in re.findall(rf"```{language}\n(.*?)```", text, re.S)
    ]


class Docs(Case):
    def setUp(self):
        super().setUp()
        (self.folder / "build").symlink_to(BUILD)
        (self.folder / "scenarios").symlink_to(ROOT / "scenarios")

    def test_commands(self):
        """Apart from make, which is running this, and the window, which has tests of its own."""
        self.write("first.c", next(block for block in blocks("c") if "main" in block))
        self.write(
            "board.sr",
            formats.zipped(
                formats.sigrok(
                    Traffic(["SCL", "SDA"]).i2c(0x32, [0, 1, 0x18, 4, 0x1F]).i2c(0x32, [0x10, 0xFF])
                )
            ),
        )
        env = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}", "PKG_CONFIG_PATH": str(BUILD)}
        commands = [
            line
            for block in blocks("sh")
            for line in block.splitlines()
            if not re.search(r"^make\b|\bview\b", line)
        ]
        self.assertGreater(len(commands), 10)
        for command in commands:
            with self.subTest(command):
                self.call(
                    "sh",
                    "-c",
                    re.sub(r"^cc", "cc" + " -fsanitize=address,undefined" * SANITIZED, command),
                    env=env,
                )

    def test_what_is_shown_being_printed_is_printed(self):
        for block in blocks("console"):
            command, _, shown = block.removeprefix("$ ").partition("\n")
            self.assertEqual(
                self.call("sh", "-c", f"{BUILD}/{command} 2>&1", status=1).stdout.split(),
                shown.split(),
            )

    def test_scenarios_and_boards(self):
        for block in (block for block in blocks("json") if '"core"' not in block):
            with self.subTest(block):
                name = self.write("example.json", block)
                self.etsim(
                    "run",
                    name
                    if "steps" in json.loads(block)
                    else self.scenario([{"wait": "1s"}], None, board=name),
                    "--strict",
                )

    def test_links(self):
        self.assertEqual(broken_links(ROOT), [])

    def test_every_finding_and_option_is_in_the_manual(self):
        schema = json.loads((ROOT / "scenarios/etsim.schema.json").read_text())["$defs"]
        helps = "".join(
            self.etsim(command, "--help").stdout
            for command in ("run", "replay", "decode", "exec", "avr", "arm")
        )
        words = [
            *schema["finding"]["enum"],
            *schema["chip"]["properties"],
            *schema["expect"]["properties"],
            *re.findall(r"^  (--[\w-]+)", helps, re.M),
        ]
        manual = "".join(PAGES.values())
        self.assertEqual(
            [word for word in words if not re.search(rf"[`\" ]{word}[`\" ]", manual)], []
        )
