"""The free heap: after the start, and at its least with a logger, the console and a push.

Each figure is `gc.mem_free()` after a collection, which is forced from outside and then undone.
"""

from tests.emulator import memory

TARGETS_KB = {"rp2350": 100, "rp2040": 30}


def free_kb(rig):
    """None at a moment when no collection can be made."""
    return memory.free_bytes(rig) / 1024 if memory.collect(rig, timed=False) else None


def during(load):
    for _, checkpoint in load.checkpoints:
        load.rig.restore(checkpoint)
        yield free_kb(load.rig)


def measure(subject):
    samples = [kb for kb in during(subject.load) if kb is not None]
    yield f"{samples[0]:.1f} KB after the start, which took {subject.start_s:.1f} s"
    target_kb = TARGETS_KB[subject.chip]
    yield f"{min(samples):.1f} KB at worst, of {len(samples)} under load; target {target_kb}"
