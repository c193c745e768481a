"""Times each contestant in a process of its own, so that every cache starts cold.

A module of this package offers `cases() -> list[Case]`, and `__main__` lists the module.
"""

import multiprocessing
import os
import signal
import time
import tracemalloc
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy
from sympy.core.cache import clear_cache

CAP_SECONDS = 60.0
_REPEATS = 5
_REPEAT_BELOW_SECONDS = 2.0


@dataclass(frozen=True)
class Contestant:
    name: str
    run: Callable[..., Any]
    """The timed work. It is given the result of `prepare`, if there is one."""
    answer: Callable[[Any], Any] = lambda result: result
    """Turns the result, untimed, into something picklable for `Case.agree`."""
    prepare: Callable[[], Any] | None = None
    """Untimed: imports, and building the input."""
    own_seconds: Callable[[Any], float] | None = None
    """For an outside program that times itself, so that its start-up is not counted."""


@dataclass(frozen=True)
class Case:
    title: str
    ours: Contestant
    peers: Sequence[Contestant] = field(default_factory=tuple)
    agree: Callable[[Any, Any], bool] = lambda ours, theirs: ours == theirs
    target: float | None = None
    """The least acceptable ratio of the fastest peer's time to ours."""
    cap: float = CAP_SECONDS


@dataclass(frozen=True)
class Timing:
    seconds: float
    answer: Any = None
    capped: bool = False
    peak_bytes: int = 0


def measure(contestant: Contestant, cap: float = CAP_SECONDS, *, memory: bool = False) -> Timing:
    """The best of a few cold runs; a slow contestant runs once."""
    timings = [_cold_run(contestant, cap, memory)]
    while len(timings) < _REPEATS and not memory and timings[0].seconds < _REPEAT_BELOW_SECONDS:
        timings.append(_cold_run(contestant, cap, memory))
    return min(timings, key=lambda timing: timing.seconds)


def _cold_run(contestant: Contestant, cap: float, memory: bool) -> Timing:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_work, args=(contestant, memory, sender))
    child.start()
    sender.close()
    try:
        receiver.recv()  # Prepared.
        if not receiver.poll(cap):
            return Timing(cap, capped=True)
        seconds, peak = receiver.recv()
        return Timing(seconds, receiver.recv(), peak_bytes=peak)
    except EOFError:
        raise RuntimeError(f"{contestant.name} failed; its error is above.") from None
    finally:
        if child.pid and child.is_alive():
            os.killpg(child.pid, signal.SIGKILL)  # With any program that it started.
        child.join()


def _work(contestant: Contestant, memory: bool, sender: Any) -> None:
    os.setpgrp()
    warnings.simplefilter("ignore")
    arguments = [contestant.prepare()] if contestant.prepare else []
    sympy.Symbol("x") + 1  # SymPy finishes importing itself at its first sum.
    clear_cache()
    if memory:
        tracemalloc.start()
    sender.send(None)
    start = time.perf_counter()
    result = contestant.run(*arguments)
    seconds = time.perf_counter() - start
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    sender.send((contestant.own_seconds(result) if contestant.own_seconds else seconds, peak))
    sender.send(contestant.answer(result))


def _ratio(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"


def run_case(case: Case) -> bool:
    """Print one comparison, and return whether all answers agree."""
    print(case.title, flush=True)
    ours = measure(case.ours, case.cap)
    print(f"  {case.ours.name:44} {'capped at ' * ours.capped}{ours.seconds:.3g} s", flush=True)
    ratios, all_agree = [], not ours.capped
    for peer in case.peers:
        theirs = measure(peer, case.cap)
        ratios.append(theirs.seconds / ours.seconds)
        if theirs.capped or ours.capped:
            note = f"capped at {case.cap:g} s, ratio above {ratios[-1]:,.0f}" * theirs.capped
        else:
            agrees = case.agree(ours.answer, theirs.answer)
            all_agree &= bool(agrees)
            verdict = "same answer" if agrees else "DIFFERENT ANSWER"
            note = f"{theirs.seconds:.3g} s, ratio {_ratio(ratios[-1])}, {verdict}"
        print(f"  {peer.name:44} {note}", flush=True)
    if case.target is not None and ratios:
        verdict = "met" if min(ratios) >= case.target else "MISSED"
        print(f"  target ratio {case.target:,.4g}: {verdict}")
    return all_agree
