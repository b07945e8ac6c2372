"""Record the log of a small web server on this machine, under smooth or bursty load.

    python record.py smooth mine.csv --requests 2000

The server listens on 127.0.0.1 only. It queues each request for a pool of workers, and logs when
the request came, how long it waited and how long a worker held it. The load is made up: the
sender draws the moments and the sizes of the jobs. A job is a pause, as when a server waits for a
database; with --compute it is hashing, and the workers compete for your processor.
"""

import argparse
import asyncio
import hashlib
import math
import random
import socketserver
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler
from pathlib import Path

MOST_REQUESTS, MOST_SECONDS, MOST_OPEN = 100_000, 1800, 400
PATIENCE = 60  # seconds after which the sender gives the recording up


class Job(BaseHTTPRequestHandler):
    timeout = 5

    def do_GET(self):
        seconds = min(float(self.path[1:]), 5)
        if self.server.compute:
            until = time.thread_time() + seconds
            while time.thread_time() < until:
                hashlib.sha256(bytes(100_000))
        else:
            time.sleep(seconds)
        self.send_response_only(204)
        self.end_headers()


class Server(socketserver.TCPServer):
    request_queue_size = MOST_OPEN

    def __init__(self, workers, compute):
        super().__init__(("127.0.0.1", 0), Job)  # port 0: any that is free
        self.pool, self.compute, self.log = ThreadPoolExecutor(workers), compute, []

    def process_request(self, request, address):
        self.pool.submit(self.work, request, address, time.perf_counter())

    def work(self, request, address, arrived):
        started = time.perf_counter()
        self.finish_request(request, address)
        self.shutdown_request(request)
        self.log.append((arrived, started, time.perf_counter()))


def plan(load, requests, rate, mean, seed):
    """When to send each request, and its size: lognormal, with c² = 0.5."""
    rng, sigma = random.Random(seed), math.sqrt(math.log(1.5))
    sizes = [mean * rng.lognormvariate(-(sigma**2) / 2, sigma) for _ in range(requests)]
    times, now, burst = [], 0.0, False
    while len(times) <= requests:
        # Counted in mean gaps: bursts of 30 at 2.5 times the rate, lulls of 150 at 0.7 times.
        speed, spell = (1, math.inf) if load == "smooth" else (2.5, 30) if burst else (0.7, 150)
        now += rng.expovariate(speed + 1 / spell)
        if rng.random() < speed / (speed + 1 / spell):
            times.append(now)
        else:
            burst = not burst
    stretch = requests / rate / times.pop()  # so that both loads have the same mean rate
    return [(t * stretch, size) for t, size in zip(times, sizes, strict=True)]


async def send(address, jobs):
    """Send on schedule, whether or not earlier replies have come. Return how late each was."""

    async def ask(size):
        async with asyncio.timeout(PATIENCE):
            reader, writer = await asyncio.open_connection(*address)
            writer.write(f"GET /{size:.6f} HTTP/1.0\r\n\r\n".encode())
            await reader.read()
            writer.close()

    begin, late = time.perf_counter(), []
    async with asyncio.TaskGroup() as group:
        for due, size in jobs:
            await asyncio.sleep(begin + due - time.perf_counter())
            if len(asyncio.all_tasks()) > MOST_OPEN:
                raise OSError(f"more than {MOST_OPEN} requests are waiting")
            late.append(time.perf_counter() - begin - due)
            group.create_task(ask(size))
    return sorted(late)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("load", choices=["smooth", "bursty"])
    parser.add_argument("file", type=Path, help="the log to write; it must not exist yet")
    parser.add_argument("--requests", type=int, default=10_000)
    parser.add_argument("--rate", type=float, default=30, help="requests a second")
    parser.add_argument("--mean", type=float, default=0.1, help="seconds of work a request")
    parser.add_argument("--workers", type=int, default=4)
    parser.add_argument("--compute", action="store_true", help="work in earnest, not by pausing")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if not (args.rate > 0 and 0 < args.mean <= 1 and 1 <= args.workers <= 100):
        parser.error("give a positive --rate, a --mean of up to 1, and 1 to 100 --workers")
    if not 2 <= args.requests <= min(MOST_REQUESTS, MOST_SECONDS * args.rate):
        parser.error(f"give 2 to {MOST_REQUESTS} --requests that take at most {MOST_SECONDS} s")
    if args.file.exists() or not args.file.parent.is_dir():
        parser.error(f"{args.file} exists already, or its folder does not")
    jobs = plan(args.load, args.requests, args.rate, args.mean, args.seed)
    print(f"Recording for {args.requests / args.rate:.0f} s. Ctrl+C stops early.", flush=True)

    clock = time.time() - time.perf_counter()
    with Server(args.workers, args.compute) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            with suppress(KeyboardInterrupt):
                late = asyncio.run(send(server.server_address, jobs))
                middle, worst = 1000 * late[len(late) // 2], 1000 * late[-1]
                print(f"The sender was late by {middle:.1f} ms (median), at worst {worst:.0f} ms.")
        except* OSError as errors:
            print(f"Stopped early; is the server overloaded? {errors.exceptions[0]!r}")
        server.shutdown()
        server.pool.shutdown(cancel_futures=True)

    with args.file.open("x", encoding="utf-8", newline="") as file:
        file.write("time,wait_ms,service_ms\n")
        for arrived, started, finished in sorted(server.log):
            stamp = datetime.fromtimestamp(clock + arrived, UTC).isoformat(timespec="milliseconds")
            wait, service = 1000 * (started - arrived), 1000 * (finished - started)
            file.write(f"{stamp[:-6]}Z,{wait:.1f},{service:.1f}\n")
    print(f"Wrote {len(server.log)} requests to {args.file}.")


if __name__ == "__main__":
    main()
