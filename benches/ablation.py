#!/usr/bin/env python3
"""Switches each of the solver's mechanisms off in turn, and prints what is lost, as Markdown.

    benches/ablation.py [MECHANISM ...]

Join names with commas to switch several off together. Needs the reference data: see
docs/reference-data.md.
"""

import json
import math
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
PERTURBED_STARTS = 2
HARD_CASES = ["solving", "fitting", "endings"]


class Run(NamedTuple):
    ending: str
    evaluations: int


class Score(NamedTuple):
    runs: dict  # from (set, name, seed) to Run
    failed_tests: int


def mechanisms():
    source = (ROOT / "optim/src/solve/mechanism.rs").read_text()
    return re.findall(r"^    (\w+),$", source, re.MULTILINE)


def build():
    """The path of each program, built with the switches in."""
    command = ["cargo", "build", "--release", "--message-format=json", "--example=runs"]
    command += [f"--test={name}" for name in HARD_CASES]
    environment = dict(os.environ, OPTIM_ABLATION="1")
    output = subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, check=True)
    messages = map(json.loads, output.stdout.splitlines())
    return {m["target"]["name"]: m["executable"] for m in messages if m.get("executable")}


def score(programs, without):
    def output(*command):
        environment = dict(os.environ, OPTIM_WITHOUT=without)
        return subprocess.run(command, env=environment, capture_output=True, text=True).stdout

    rows = map(str.split, output(programs["runs"], str(PERTURBED_STARTS)).splitlines())
    runs = {tuple(row[:3]): Run(row[3], int(row[4])) for row in rows}
    failed = sum(output(programs[name]).count("... FAILED") for name in HARD_CASES)
    return Score(runs, failed)


def count(runs, ending):
    return sum(run.ending == ending for run in runs.values())


def largest_change_in_evaluations(whole, without):
    """The geometric mean ratio over the runs that both solve, in the set where it is furthest from 1."""
    logs = {}
    for key, run in whole.items():
        if run.ending == without[key].ending == "solved":
            logs.setdefault(key[0], []).append(math.log(without[key].evaluations / run.evaluations))
    means = {name: sum(values) / len(values) for name, values in logs.items()}
    name = max(means, key=lambda name: abs(means[name]))
    return f"{math.exp(means[name]):.2f} ({name})" if abs(means[name]) >= 0.005 else ""


def main():
    names, programs = sys.argv[1:] or mechanisms(), build()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        whole, *others = pool.map(lambda name: score(programs, name), ["", *names])
    print(
        f"With all: {count(whole.runs, 'solved')} of {len(whole.runs)} runs solved, "
        f"{count(whole.runs, 'refuted')} refuted, {whole.failed_tests} hard cases failed.\n"
    )
    print("| Without | Solved | Refuted | Evaluations | Hard cases failed |\n|---|--:|--:|---|--:|")
    for name, other in zip(names, others):
        changes = [count(other.runs, e) - count(whole.runs, e) for e in ("solved", "refuted")]
        cells = [f"{change:+}" if change else "" for change in changes]
        cells += [largest_change_in_evaluations(whole.runs, other.runs), str(other.failed_tests or "")]
        print(f"| `{name}` | {' | '.join(cells)} |")


main()
