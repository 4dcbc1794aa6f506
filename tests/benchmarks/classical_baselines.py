"""The paper's four classical estimators on SCM-20, in NumPy and in Numba.

`numba_estimators(tuned=False)` is the code that a practitioner writes. With `tuned=True` it also
gets qtail's scalar tricks: an inlined xoshiro generator, and tabulated Gibbs conditionals."""

import json

import numba
import numpy as np
import yaml
from harness import SCM20, qtail

MODEL = yaml.safe_load(SCM20.read_text())
PLACE = {node["name"]: place for place, node in enumerate(MODEL["nodes"])}
NODES = len(PLACE)
FIELDS = np.array(json.loads(qtail("inspect", SCM20, "--json"))["fields"])
MARGINALS = np.array([node["probability"] for node in MODEL["nodes"]])
COSTS = np.array([float(node["cost"]) for node in MODEL["nodes"]])


def _pairs(section, amount):
    ends = np.array([[PLACE[name] for name in item["between"]] for item in MODEL[section]])
    values = np.array([float(item[amount]) for item in MODEL[section]])
    return ends[:, 0].copy(), ends[:, 1].copy(), values


EDGE_A, EDGE_B, STRENGTHS = _pairs("couplings", "strength")
PAIR_A, PAIR_B, PAIR_COSTS = _pairs("pair_costs", "cost")
_COUNTING, _EACH = MODEL["rules"]
TIER = np.array([PLACE[name] for name in _COUNTING["of"]])
PLANTS, PORTS = (np.array([PLACE[name] for name in group]) for group in _EACH["any_of_each"])
AT_LEAST, TIER_COST, ROUTE_COST = _COUNTING["at_least"], _COUNTING["cost"], _EACH["cost"]

_DENSE = np.zeros((NODES, NODES))
_DENSE[EDGE_A, EDGE_B] = _DENSE[EDGE_B, EDGE_A] = STRENGTHS
_OWNERS, NEIGHBOURS = (part.copy() for part in np.nonzero(_DENSE))
PULLS = _DENSE[_OWNERS, NEIGHBOURS]
STARTS = np.searchsorted(_OWNERS, np.arange(NODES + 1))


def _conditionals():
    table = np.zeros((NODES, 2 ** int(np.diff(STARTS).max())))
    for node in range(NODES):
        pulls = PULLS[STARTS[node] : STARTS[node + 1]]
        bits = (np.arange(table.shape[1])[:, None] >> np.arange(len(pulls))[::-1]) & 1
        table[node] = 1 / (1 + np.exp(-FIELDS[node] - bits @ pulls))
    return table


CONDITIONALS = _conditionals()


@numba.njit
def shifted(shift):
    return 1 / (1 + np.exp(-FIELDS - shift))


@numba.njit
def shift_for(failures):
    shift = 2.0
    for _ in range(50):
        chances = shifted(shift)
        move = (failures - chances.sum()) / (chances * (1 - chances)).sum()
        shift += min(max(move, -1.0), 1.0)
        if abs(move) < 1e-6:
            break
    return shift


FIRST_SHIFT = shift_for(3.5)


def cross_entropy(weighted_sums, samples):
    """iCE around `weighted_sums(shift, count)`: (all weight, tail weight, weighted failures)."""
    shift, pilot = FIRST_SHIFT, samples // 18
    for _ in range(6):
        _, tail, failures = weighted_sums(shift, pilot)
        shift = shift_for(failures / tail) if tail > 0 else shift
    return weighted_sums(shift, samples - 6 * pilot)


def importance_estimators(weighted_sums):
    """`weighted_sums(threshold, shift, count)` makes both fis and ice."""

    def fis(threshold, samples):
        total, tail, _ = weighted_sums(threshold, FIRST_SHIFT, samples)
        return tail / total

    def ice(threshold, samples):
        total, tail, _ = cross_entropy(lambda *pilot: weighted_sums(threshold, *pilot), samples)
        return tail / total

    return {"fis": fis, "ice": ice}


def numpy_estimators():
    generator = np.random.Generator(np.random.SFC64(1))

    def draw(chances, count):
        uniforms = generator.random((NODES, count), dtype=np.float32)
        return uniforms < chances.astype(np.float32)[:, None]

    def cost(x):
        total = COSTS.astype(np.float32) @ x + PAIR_COSTS.astype(np.float32) @ (
            x[PAIR_A] & x[PAIR_B]
        )
        total += TIER_COST * (x[TIER].sum(axis=0, dtype=np.int8) >= AT_LEAST)
        return total + ROUTE_COST * (x[PLANTS].any(axis=0) & x[PORTS].any(axis=0))

    def ima(threshold, samples):
        return np.mean(cost(draw(MARGINALS, samples)) > threshold)

    def weighted_sums(threshold, shift, count):
        x = draw(shifted(shift), count)
        failures = x.sum(axis=0, dtype=np.int8)
        weights = np.exp(STRENGTHS.astype(np.float32) @ (x[EDGE_A] & x[EDGE_B]) - shift * failures)
        tail = weights * (cost(x) > threshold)
        return weights.sum(), tail.sum(), tail @ failures

    return {"ima": ima} | importance_estimators(weighted_sums)


@numba.njit(inline="always")
def _library_uniform(state):
    return np.random.random()


@numba.njit(inline="always")
def _xoshiro_uniform(state):
    a, b, c, d = state[0], state[1], state[2], state[3]
    mixed = d ^ b
    state[0], state[1], state[2] = a ^ mixed, b ^ c ^ a, c ^ a ^ (b << np.uint64(17))
    state[3] = (mixed << np.uint64(45)) | (mixed >> np.uint64(19))
    return np.int64((a + d) >> np.uint64(11)) * 2.0**-53


@numba.njit(inline="always")
def _cost(x):
    total = 0.0
    for node in range(NODES):
        total += COSTS[node] * x[node]
    for pair in range(len(PAIR_COSTS)):
        total += PAIR_COSTS[pair] * (x[PAIR_A[pair]] & x[PAIR_B[pair]])
    tier = plants = ports = 0
    for node in TIER:
        tier += x[node]
    for node in PLANTS:
        plants |= x[node]
    for node in PORTS:
        ports |= x[node]
    return total + TIER_COST * (tier >= AT_LEAST) + ROUTE_COST * (plants & ports)


def numba_estimators(tuned):
    uniform = _xoshiro_uniform if tuned else _library_uniform
    compiled = numba.njit(fastmath=True)

    @compiled
    def start():
        return np.zeros(NODES, np.int32), np.random.randint(1, 2**62, 4).astype(np.uint64)

    @compiled
    def ima(threshold, samples):
        x, state = start()
        hits = 0
        for _ in range(samples):
            for node in range(NODES):
                x[node] = uniform(state) < MARGINALS[node]
            hits += _cost(x) > threshold
        return hits / samples

    @compiled
    def gmc(threshold, samples):
        x, state = start()
        hits = 0
        for sweep in range(-max(5000, samples // 2), samples):
            for node in range(NODES):
                field, pattern = FIELDS[node], 0
                for k in range(STARTS[node], STARTS[node + 1]):
                    field += PULLS[k] * x[NEIGHBOURS[k]]
                    pattern = 2 * pattern + x[NEIGHBOURS[k]]
                chance = CONDITIONALS[node, pattern] if tuned else 1 / (1 + np.exp(-field))
                x[node] = uniform(state) < chance
            if sweep >= 0:
                hits += _cost(x) > threshold
        return hits / samples

    @compiled
    def weighted_sums(threshold, shift, count):
        x, state = start()
        chances = shifted(shift)
        total = tail = weighted_failures = 0.0
        for _ in range(count):
            failures = 0
            for node in range(NODES):
                x[node] = uniform(state) < chances[node]
                failures += x[node]
            log_weight = -shift * failures
            for edge in range(len(STRENGTHS)):
                log_weight += STRENGTHS[edge] * (x[EDGE_A[edge]] & x[EDGE_B[edge]])
            weight = np.exp(log_weight)
            total += weight
            if _cost(x) > threshold:
                tail += weight
                weighted_failures += weight * failures
        return total, tail, weighted_failures

    return {"ima": ima, "gmc": gmc} | importance_estimators(weighted_sums)
