"""One rotation, and a chain of them."""

import matplotlib.pyplot as plt
import numpy as np

fig, (one, chain) = plt.subplots(1, 2, figsize=(8, 3.2), width_ratios=[2, 3])

values = np.array([0.4, 1.0])
turned = np.array([[1, 1], [-1, 1]]) / np.sqrt(2)
for directions, names, color in [
    (np.eye(2), ["vertex i", "vertex j"], "0.5"),
    (turned, ["sum", "difference"], "C0"),
]:
    for direction, name in zip(directions, names, strict=True):
        one.arrow(0, 0, *(1.3 * direction), color=color, head_width=0.05)
        one.text(*(1.4 * direction + [0, 0.07]), name, color=color, ha="center")
        foot = direction * (direction @ values)
        one.plot(*np.column_stack([foot, values]), ":", color=color)
one.plot(*values, "o", color="C3")
one.text(*(values + [-0.15, 0.1]), "signal", color="C3")
one.set(title="One rotation", aspect="equal", xlim=(-1.4, 1.8), ylim=(-0.5, 1.7))

pairs = [(0, 1), (2, 3), (4, 5), (0, 2), (3, 5), (1, 3), (0, 4), (2, 5)]
end = len(pairs) + 1
chain.hlines(range(6), 0, end, color="0.7")
for step, pair in enumerate(pairs, start=1):
    chain.plot([step, step], pair, "o-", color="C0")
chain.text(-0.3, 2.5, "values at 6 vertices", rotation=90, ha="right", va="center")
chain.text(end + 0.3, 2.5, "6 coefficients", rotation=90, va="center")
chain.set(title=f"A chain of J = {len(pairs)}", xlim=(-1, end + 1), ylim=(5.5, -0.5))

one.set_axis_off()
chain.set_axis_off()
