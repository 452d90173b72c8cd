"""How often each kind of number is inside its bar. No constant was set on the sample's seeds."""

from collections import defaultdict

import bar_coverage
import numpy as np
from seeded_cases import case


def test_each_kind_of_number_is_inside_its_bar_and_the_bar_is_not_idle(sample_size):
    found, unconverged = defaultdict(list), []
    for seed in range(sample_size(8000, 8376), 8400):
        job = case(seed)
        solution = job.solve()
        unconverged += [] if solution.converged.all() else [seed]
        for kind, shares in bar_coverage.shares(
            job, solution, bar_coverage.references(job)
        ).items():
            found[kind] += shares
    table = bar_coverage.table(found)
    for kind, count, covered, worst, wider in table:
        print(f"| {kind} | {count:,} | {100 * covered:.1f} % | {worst:.2f} | {wider:.1f} |")
    print("Not converged:", unconverged)
    assert len(unconverged) <= sample_size(4, 0)
    assert len(table) >= sample_size(21, 20)
    assert [row for row in table if row[3] > 2] == []
    # A small sample says too little of one kind, so there all are taken together.
    together = bar_coverage.table({"all": np.concatenate(list(found.values()))})
    rows = sample_size(table, together)
    assert [row for row in rows if row[2] < 0.995] == []
    # The sky's share is a ratio of two powers, whose errors mostly cancel.
    assert [row for row in rows if row[4] > (20 if row[0] == "sky's share" else 10)] == []


def test_points_beside_a_distant_wire_cost_a_sweep_no_more_than_a_single_frequency():
    """The antenna's own error is far greater than that wire's whole current."""
    job = case(7279)
    swept = job.solve()
    assert swept.converged.all()
    assert swept.unknowns.max() < 1.3 * job.solve(chosen=[0]).unknowns.item()


def test_a_lopsided_mesh_turns_a_swept_beam_by_less_than_its_bar():
    """Near-field points refine one half of a symmetric antenna, whose beam is at phi = pi."""
    job = case(6191)
    shares = bar_coverage.shares(job, job.solve(1e-2), bar_coverage.references(job))
    assert 0.1 < max(shares["peak direction"]) < 1
