"""Usage: run.py [--windows] BUILD [PATTERN]

This script runs the Check suites, the scenarios and the end-to-end tests. With --windows it runs
the tests of the zip for Windows instead.
"""
import os
import pathlib
import re
import subprocess
import sys
import unittest

TESTS = pathlib.Path(__file__).resolve().parent


def count(command, pattern):
    """Runs a program that ends with its own totals. One that does not counts as a failure."""
    done = subprocess.run(
        command, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False
    )
    totals = re.search(pattern, done.stdout)
    if done.returncode != 0:
        print(done.stdout)
    passed, failed = map(int, totals.groups()) if totals else (0, 1)
    print(f"{pathlib.Path(command[0]).name}: {passed} ok, {failed} not")
    return passed, max(failed, done.returncode != 0)


def main():
    windows = sys.argv[1] == "--windows"
    build, only = [*sys.argv[1 + windows :], None][:2]
    build = pathlib.Path(build).resolve()
    sys.path.insert(0, str(TESTS / "e2e"))
    os.environ["ETSIM_BUILD"] = str(build)
    totals = r"(\d+) passed, (\d+) failed\n$"
    results = (
        []
        if only or windows
        else [
            count([build / "unit-tests"], totals),
            count(
                [build / "etsim", "run", "--strict", "--quiet", TESTS.parent / "scenarios"], totals
            ),
        ]
    )
    loader = unittest.TestLoader()
    loader.testNamePatterns = [f"*{only}*"] if only else None
    outcome = unittest.TextTestRunner().run(
        loader.discover(str(TESTS / ("windows" if windows else "e2e")))
    )
    broken = {
        getattr(test, "test_case", test).id() for test, _ in outcome.failures + outcome.errors
    }
    results.append((outcome.testsRun - len(broken) - len(outcome.skipped), len(broken)))
    passed, failed = map(sum, zip(*results))
    print(f"{passed} passed, {failed} failed")
    sys.exit(failed > 0 or passed == 0)


main()
