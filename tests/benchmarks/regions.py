"""Draws docs/relaxations.svg, and prints the small example of docs/relaxations.md.

python -m tests.benchmarks.regions
"""

from pathlib import Path

import numpy as np
from pyomo.environ import Constraint, TransformationFactory

from gdp_furnaces import build_model, compare
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.milp import solve_milp
from gdp_furnaces.solvers.nlp.program import Program
from tests.plants import small_plant

PICTURE = Path(__file__).parents[2] / "docs" / "relaxations.svg"
CASE, AT = small_plant(1, 6), ("H1", 3)
LEFT, TOP, WIDTH, HEIGHT = 75, 20, 440, 300


def region(name, running=None):
    """The corners, in t and GJ, of what one reformulated disjunction allows a furnace's load and heat."""
    m = build_model(CASE)
    for rows in m.component_objects(Constraint, descend_into=False):
        rows.deactivate()
    if running is not None:
        m.run[AT].binary_indicator_var.bounds = running, running
    TransformationFactory(f"gdp.{name}").apply_to(m, targets=[m.run_or_shutdown[AT]])
    program = Program(m)
    plane, corners = program.columns([m.feed[AT], m.heat[AT]]), []
    for angle in np.linspace(0, 2 * np.pi, 720, endpoint=False):
        cost = np.zeros(program.size)
        cost[plane] = np.array([np.cos(angle), np.sin(angle)]) / program.bounds.upper[plane]
        point = solve_milp(cost, program.matrix[:, : program.size], program.bounds, cost != cost, Clock()).x
        corners.append(tuple((point[plane] * KILO).round(1) + 0.0))
    return list(dict.fromkeys(corners))


def picture(layers):
    most = np.max([corner for *_, corners in layers for corner in corners], axis=0) * 1.05

    def place(load, heat):
        return round(LEFT + WIDTH * load / most[0], 1), round(TOP + HEIGHT * (1 - heat / most[1]), 1)

    def label(x, y, text, more='text-anchor="middle"'):
        return f'<text x="{x}" y="{y}" {more}>{text}</text>'

    x0, y0 = place(0, 0)
    parts = ['<rect width="100%" height="100%" fill="white"/>']
    parts.append(f'<path d="M{x0},{TOP}V{y0}H{LEFT + WIDTH}" fill="none" stroke="#595959"/>')
    for number, (name, fill, line, corners) in enumerate(layers):
        points = " ".join("{},{}".format(*place(*corner)) for corner in corners)
        paint, y = f'fill="{fill}" stroke="{line}" stroke-width="1.5"', TOP + 20 + 26 * number
        parts.append(f'<polygon points="{points}" {paint}/>')
        parts.append(f'<rect x="{LEFT + WIDTH + 15}" y="{y - 12}" width="14" height="14" {paint}/>')
        parts.append(label(LEFT + WIDTH + 37, y, name, ""))
    parts.append(f'<circle cx="{x0}" cy="{y0}" r="5"/><circle cx="{LEFT + WIDTH + 22}" cy="{y + 21}" r="5"/>')
    parts.append(label(LEFT + WIDTH + 37, y + 26, "Shut down", ""))
    parts += (label(place(t, 0)[0], y0 + 22, f"{t:,}") for t in range(0, int(most[0]), 500))
    parts += (
        label(x0 - 10, place(0, gj)[1] + 4, f"{gj:,}", 'text-anchor="end"')
        for gj in range(0, int(most[1]), 4000)
    )
    parts.append(label(LEFT + WIDTH / 2, y0 + 44, "Load, t a week"))
    parts.append(
        label(-TOP - HEIGHT / 2, 16, "Heat load, GJ a week", 'text-anchor="middle" transform="rotate(-90)"')
    )
    font = 'font-family="sans-serif" font-size="13"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="680" height="375" {font}>'
    return "\n".join([head, *parts, "</svg>\n"])


def main():
    layers = [
        ("Big-M allows", "#FBE0CB", "#D55E00", region("bigm")),
        ("Hull allows", "#A9CBE8", "#0072B2", region("hull")),
        ("Running", "black", "black", region("hull", running=1)),
    ]
    PICTURE.write_text(picture(layers), encoding="utf-8", newline="\n")
    for name in ("bigm", "hull"):
        load, heat = max(region(name, running=0.5), key=lambda corner: (corner[0], -corner[1]))
        print(f"Half running, {name} allows up to {load:,.0f} t, on as little as {heat:,.0f} GJ")
    print("Running:", ", ".join(f"{load:,.0f} t on {heat:,.0f} GJ" for load, heat in layers[-1][-1]))
    comparison = compare(CASE, formulations=["bigm", "mbigm", "hull", "calendar"])
    best = comparison.trials["calendar"].result
    print(f"Best plan: {best.profit_usd:,.0f} $, with decokes in weeks {best.schedule['H1']}")
    for name, trial in comparison.trials.items():
        down = trial.relaxed_shutdown.iloc[0].round(2).tolist()
        print(f"{name}: {trial.relaxation_usd / best.profit_usd - 1:.2%} above it, and down by week {down}")


if __name__ == "__main__":
    main()
