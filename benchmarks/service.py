"""The service on loopback: start, memory, HTTP against in process, overload, floods, writers and images.

    python -m benchmarks.service INK_FILE

INK_FILE holds single characters, in any ink format. Each run of load lasts a few seconds. It needs
Linux, the `test` extra, and two idle cores: one for the worker and one for this client.
"""

import argparse
import io
import json
import re
import resource
import statistics
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from PIL import Image

from benchmarks.load import LOST, PROBE, at_fixed_rates, drive, repeating
from benchmarks.workloads import Strokes, as_png, draw, lay_out, read_hand
from inkmesh import Recognizer
from tests.service.helpers import connect, google, receive, wire
from tests.support import TEN, Server, bearer

MEGABYTE = 1e6
FLOOD = 3.0  # Seconds.
FLOODS = 3


def report(name: str, **figures: Any) -> None:
    rounded = {key: round(value, 2) if isinstance(value, float) else value for key, value in figures.items()}
    print(json.dumps({"measure": name} | rounded, ensure_ascii=False), flush=True)


@contextmanager
def serving(*flags: object) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), *flags) as server:
        yield server


def cpu_seconds(*pids: int) -> float:
    return sum(sum(psutil.Process(pid).cpu_times()[:2]) for pid in pids)


def start_and_memory(requests: list[bytes]) -> None:
    totals = []
    for workers in (1, 2):
        began = time.perf_counter()
        with serving("--workers", workers) as server:
            ready, cpu = time.perf_counter() - began, cpu_seconds(server.process.pid)
            drive(server, requests, connections=8, seconds=2)
            memory = [psutil.Process(pid).memory_full_info() for pid in (server.process.pid, *server.workers())]
        totals.append(sum(each.pss for each in memory) / MEGABYTE)
        largest = max(each.rss for each in memory) / MEGABYTE
        report("start", workers=workers, ready_s=ready, cpu_s=cpu, total_pss_mb=totals[-1], rss_mb=largest)
    report("second worker", added_mb=totals[1] - totals[0], of_first=totals[1] / totals[0] - 1)


def against_in_process(server: Server, characters: list[Strokes], options: dict[str, Any]) -> None:
    """Rounds alternate, so that a change in the machine's speed meets both sides."""
    recognizer, inks = Recognizer(), cycle(characters)
    recognizer.warm_up()
    requests = [wire("/v1/recognize", {"strokes": strokes} | options) for strokes in characters]
    rounds = []
    for _ in range(3):
        began, cpu = time.perf_counter(), time.process_time()
        for strokes in islice(inks, 4 * len(characters)):
            recognizer.recognize(strokes, **options)
        rate = 4 * len(characters) / (time.perf_counter() - began)
        own_ms = 1000 * (time.process_time() - cpu) / (4 * len(characters))
        alone = drive(server, requests, connections=1, seconds=1)
        cpu = cpu_seconds(*server.workers())
        together = drive(server, requests, connections=8, seconds=1)
        http_ms = 1000 * (cpu_seconds(*server.workers()) - cpu) / together.statuses[200]
        rounds.append((rate, together.rate, alone.rate / rate, together.rate / rate, http_ms, own_ms / http_ms))
    names = ("in_process_per_s", "http_per_s", "ratio_1_connection", "ratio_8", "cpu_ms", "cpu_ratio")
    medians = map(statistics.median, zip(*rounds, strict=True))
    report("characters", options=options, **dict(zip(names, medians, strict=True)))


def cost(server: Server, name: str, requests: list[bytes]) -> None:
    cpu = cpu_seconds(*server.workers())
    run = drive(server, requests, connections=1, seconds=1.5)
    report(name, cpu_ms=1000 * (cpu_seconds(*server.workers()) - cpu) / run.statuses[200])


def overload(server: Server, requests: list[bytes]) -> None:
    drive(server, requests, connections=8, seconds=0.5)
    capacity = drive(server, requests, connections=8, seconds=1).rate
    worker = psutil.Process(server.workers()[0])
    for _ in range(2):
        with repeating(server, PROBE, pause=0.2) as probes:
            run = drive(server, requests, connections=640, seconds=2, per_second=10 * capacity)
        report(
            "overload",
            offered_of_capacity=run.statuses.total() / run.seconds / capacity,
            served_of_capacity=run.rate / capacity,
            statuses=dict(run.statuses),
            median_ms=run.percentile_ms(50),
            p99_ms=run.percentile_ms(99),
            slowest_probe_ms=1000 * max(probes),
            rss_mb=worker.memory_info().rss / MEGABYTE,
        )


def flood(server: Server, characters: list[Strokes], length: int, *, late: bool) -> None:
    """Short lines at ten times capacity, and meanwhile 40 characters, on each route.

    Every request has a connection of its own, so that slow replies do not slow the flood down.
    The machine's speed drifts, so each of a few floods has its own measure of capacity. Their medians are reported.
    """
    lines = [lay_out(characters[start : start + length], length) for start in range(0, 100, length)]
    for route in ("/v1/recognize", "/request"):
        body = google if route == "/request" else lambda strokes: {"strokes": strokes}
        requests = [wire(route, body(line)) for line in lines]
        drive(server, requests, connections=8, seconds=0.5)
        singles = [wire(route, body(strokes)) for strokes in characters[100:140]]
        rounds = [one_flood(server, requests, singles, late) for _ in range(FLOODS)]
        figures = {name: statistics.median(each[name] for each in rounds) for name in rounds[0]}
        figures["lost"] = sum(each["lost"] for each in rounds)
        connections = "new" if late else "open"
        report(f"characters in a flood of lines of {length}", route=route, connections=connections, **figures)


def one_flood(server: Server, lines: list[bytes], singles: list[bytes], late: bool) -> dict[str, float]:
    capacity = drive(server, lines, connections=8, seconds=1).rate
    flooding = list(islice(cycle(lines), int(10 * capacity * FLOOD)))
    lines_run, run = at_fixed_rates(server, [flooding, singles], FLOOD, late=late)
    return {
        "answered_of_40": run.statuses[200],
        "median_ms": run.percentile_ms(50),
        "offered_of_capacity": lines_run.statuses.total() / lines_run.sending_seconds / capacity,
        "served_of_capacity": lines_run.rate / capacity,
        "refused": lines_run.statuses[503],
        "lost": lines_run.statuses[LOST] + run.statuses[LOST],
    }


def two_keys(server: Server, characters: list[Strokes]) -> None:
    """One key floods, with 十 or with batches of one long stroke, and meanwhile another sends 16 characters."""
    stroke = np.random.default_rng(0).integers(0, 1000, (2000, 2)).tolist()
    floods = {
        "十": (150, "/v1/recognize", {"strokes": TEN}),
        "batches": (80, "/v1/recognize/batch", {"items": [{"strokes": [stroke]}] * 2}),
    }
    for name, (connections, route, body) in floods.items():
        items = [{"strokes": strokes} for strokes in characters[:16]]
        others = [wire(route, {"items": [item]} if "items" in body else item, **bearer("other")) for item in items]
        with ThreadPoolExecutor(1) as pool:
            pool.submit(drive, server, [wire(route, body, **bearer("one"))], connections, FLOOD, 3000)
            (run,) = at_fixed_rates(server, [others], FLOOD)
        report(
            f"beside another key's flood of {name}", answered_of_16=run.statuses[200], median_ms=run.percentile_ms(50)
        )


def active_writers(server: Server, characters: dict[str, Strokes], count: int = 500) -> None:
    """Each writer teaches 100 characters, and then they all read in turn."""
    pairs = cycle(characters.items())
    for writer in range(count):
        samples = [{"label": label, "strokes": strokes} for label, strokes in islice(pairs, 100)]
        server.client.post(f"/v1/writers/{writer}/samples", json={"samples": samples}).raise_for_status()
    (worker,) = server.workers()
    before = psutil.Process(worker).memory_info().rss
    plain = [{"strokes": strokes} for _, strokes in islice(pairs, count)]
    adapted = [request | {"writer": str(writer)} for writer, request in enumerate(plain)]

    def cpu_ms(requests: list[dict[str, Any]]) -> float:
        cpu = cpu_seconds(worker)
        for request in requests:
            server.client.post("/v1/recognize", json=request).raise_for_status()
        return 1000 * (cpu_seconds(worker) - cpu) / len(requests)

    figures = {"first_cpu_ms": cpu_ms(adapted), "later_cpu_ms": cpu_ms(adapted), "no_writer_cpu_ms": cpu_ms(plain)}
    report(f"{count} writers", **figures, added_mb=(psutil.Process(worker).memory_info().rss - before) / MEGABYTE)


def peak_megabytes(server: Server) -> float:
    status = Path(f"/proc/{server.workers()[0]}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / MEGABYTE


def image_memory(server: Server, page: Strokes) -> None:
    """The costliest picture of each format, all at once, with the queue full of large bodies behind them."""
    drawn = draw(page, 2).convert("RGB")
    kinds: dict[str, tuple[tuple[int, int], dict[str, Any]]] = {
        "JPEG of 48 megapixels": ((8000, 6000), {}),
        "JPEG, progressive": ((8000, 6000), {"progressive": True}),
        "PNG": ((7000, 7000), {"compress_level": 1}),
        "WEBP of 12 megapixels": ((4032, 3024), {"method": 0}),
        "WEBP of 49 megapixels": ((7000, 7000), {"method": 0, "lossless": True}),
    }
    bodies = {}
    for name, (size, options) in kinds.items():
        saved = io.BytesIO()
        drawn.resize(size, Image.Resampling.NEAREST).save(saved, re.split("[ ,]", name)[0], **options)
        bodies[name] = saved.getvalue()
    bodies |= {f"padding {n}": bytes(12 * 2**20) for n in range(6)}
    server.client.post("/v1/recognize/image", content=as_png(draw(page[:20]))).raise_for_status()
    before = peak_megabytes(server)
    with ExitStack() as stack:
        sent = {
            name: stack.enter_context(connect(server, wire("/v1/recognize/image", bodies[name]))) for name in bodies
        }
        statuses = {name: receive(connection)[0].status for name, connection in sent.items()}
    report(
        "images at once",
        statuses={name: statuses[name] for name in kinds},
        before_mb=before,
        peak_rss_mb=peak_megabytes(server),
    )


def beside(server: Server, name: str, heavy: bytes, requests: list[bytes]) -> None:
    with repeating(server, heavy):
        run = drive(server, requests, connections=1, seconds=3)
    figures = {"median_ms": run.percentile_ms(50), "p99_ms": run.percentile_ms(99)}
    report(f"characters beside {name}", **figures, peak_rss_mb=peak_megabytes(server))


def refusals(server: Server) -> None:
    from tests.service.test_hostile_input import CASES

    times = {}
    for name, (route, make, status, _) in CASES.items():
        if status == 413:
            body = make() if callable(make) else make
            began = time.perf_counter()
            assert server.client.post(f"/v1/recognize{route}", content=body).status_code == 413
            times[name] = round(time.perf_counter() - began, 2)
    report("seconds to refuse", **times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("ink", type=Path)
    parts = ("start", "ratio", "costs", "overload", "flood", "keys", "writers", "neighbours", "images", "refusals")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    characters = list(read_hand(arguments.ink).values())[:300]
    requests = [wire("/v1/recognize", {"strokes": strokes}) for strokes in characters]
    lines = [lay_out(characters[start : start + 20], 20) for start in range(0, len(characters), 20)]
    line_requests = [wire("/v1/recognize", {"strokes": line}) for line in lines]
    if "start" in arguments.only:
        start_and_memory(requests + line_requests)
    if "images" in arguments.only:
        with serving("--deadline", 600) as server:
            image_memory(server, lay_out(characters[:60], 10))
    if "flood" in arguments.only:
        resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
        with serving("--max-connections", 15_000, "--client-timeout", 120) as server:
            for length in (2, 4):
                flood(server, characters, length, late=False)
        with serving() as server:
            flood(server, characters, 2, late=True)
    if "keys" in arguments.only:
        with serving("--api-keys", "one,other") as server:
            two_keys(server, characters)
    if "writers" in arguments.only:
        with serving() as server:
            active_writers(server, dict(read_hand(arguments.ink)))
    if set(arguments.only) <= {"start", "images", "flood", "keys", "writers"}:
        return
    with serving() as server:
        if "ratio" in arguments.only:
            against_in_process(server, characters, {"mode": "character", "rotation": "off"})
            against_in_process(server, characters, {})
        if "costs" in arguments.only:
            cost(server, "line of 20", line_requests)
            cost(server, "image of a line", [wire("/v1/recognize/image", as_png(draw(s))) for s in lines])
        if "overload" in arguments.only:
            overload(server, requests)
        if "neighbours" in arguments.only:
            page = lay_out(characters, 20)
            beside(server, "a page", wire("/v1/recognize", {"strokes": page}), requests)
            beside(
                server,
                "49 megapixels",
                wire("/v1/recognize/image", as_png(draw(page, 1).resize((7000, 7000)))),
                requests,
            )
        if "refusals" in arguments.only:
            refusals(server)


if __name__ == "__main__":
    main()
