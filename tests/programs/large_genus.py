"""Since 1.2.0: counts on a chain of loops, a finite gonality, the Jacobian and a sweep."""

import paramsys as ps

chain = ps.chain_of_loops(6)
print(chain.genus, ps.gonality(chain), ps.finite_gonality("petersen"))
# prints: 6 4 4
print(len(ps.brill_noether(chain, 1, 4).components))
# prints: 5
print(ps.linear_system_many("K4", [[1] * 6], method="search").n_anchor_cells.tolist())
# prints: [30]
print(ps.jacobian("K4", metric="unit").determinant, ps.critical_group("K4"), ps.resistance("K4", 0, 1, metric="unit"))
# prints: 16 (4, 4) 1/2
print(ps.sweep("020", [1, 2, "x", 5, 3, 4], extra="gonality").query("gonality == 2").low.tolist())
# prints: [5]
