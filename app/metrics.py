"""Prometheus metrics. `inkmesh serve` turns on the client's multiprocess mode, so they sum over workers."""

import os
from functools import cache

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest, multiprocess

_OWN = CollectorRegistry()
_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30)
_CONFIDENCES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99)

REQUESTS = Counter("inkmesh_requests", "Requests answered.", ["route", "status"], registry=_OWN)
LATENCY = Histogram(
    "inkmesh_recognition_seconds", "Waiting and recognising.", ["mode"], buckets=_SECONDS, registry=_OWN
)
CONFIDENCE = Histogram(
    "inkmesh_confidence", "Confidence of the first candidate.", ["mode"], buckets=_CONFIDENCES, registry=_OWN
)
QUEUE = Gauge("inkmesh_queue_depth", "Requests waiting.", ["lane"], multiprocess_mode="livesum", registry=_OWN)
REFUSALS = Counter("inkmesh_refusals", "Requests given up to protect the service.", ["reason"], registry=_OWN)
REPLACEMENTS = Counter("inkmesh_worker_replacements", "Workers that died or hung.", registry=_OWN)
RELOADS = Counter("inkmesh_reloads", "Reloads of the bundles.", ["outcome"], registry=_OWN)

# A series that first appears at 1 hides that first step from `rate`.
for _reason in ("queue", "bytes", "connections", "deadline", "memory", "slow_client"):
    REFUSALS.labels(_reason)
for _outcome in ("done", "failed"):
    RELOADS.labels(_outcome)


@cache
def requests(route: str, status: int) -> Counter:
    return REQUESTS.labels(route, status)


@cache
def refusals(reason: str) -> Counter:
    return REFUSALS.labels(reason)


@cache
def recognitions(mode: str) -> tuple[Histogram, Histogram]:
    return LATENCY.labels(mode), CONFIDENCE.labels(mode)


def exposition() -> bytes:
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return generate_latest(_OWN)
    registry = CollectorRegistry()
    multiprocess.MultiProcessCollector(registry)
    return generate_latest(registry)
