"""A fault in each row that `paper` writes for itself. The plan is `calendar`'s, and is sound."""

from tests.benchmarks.faults.fault import within


def _early(number, row):
    """The row holds a week too soon, or too late."""
    return f"eq. {number}: a week out", row, row.replace("t <=", "t + 1 <=").replace("t >=", "t - 1 >=")


def _scaled(number, row, factor):
    """The right side's first term is wrong, so that the row is too tight or too loose."""
    return f"eq. {number}: times {factor}", row, row.replace("= ", f"= {factor} * ", 1)


FAULTS = [
    *within(
        "model/paper/cycles.py",
        "calendar",
        _early(1, "t <= TP1[h] + BM1 * (1 - z1"),
        _early(2, "t >= TP1[h] + 1 - BM1 * z1"),
        _early(3, "t >= TP1[h] + 1 - BM1 * (1 - z2"),
        _early(4, "t <= TP1[h] + BM1 * a"),
        _early(5, "t >= TP1[h] + 1 - BM1 * (1 - a"),
        _early(6, "t <= TP2[h] + BM1 * (1 - z2"),
        _early(7, "t <= TP2[h] + BM1 * (1 - b"),
        _early(8, "t >= TP2[h] + 1 - BM1 * b"),
        ("eq. 9: the wrong cycle", "b[h, t] + z2[h, t] >= 0", "b[h, t] + z3[h, t] >= 0"),
        ("eq. 10: the wrong cycle", "a[h, t] - z2[h, t] >= 0", "a[h, t] - z1[h, t] >= 0"),
        ("eq. 11: the wrong cycle", "b[h, t] - z2[h, t] >= 0", "b[h, t] - z3[h, t] >= 0"),
        _early(12, "t <= TP2[h] + BM1 * z3"),
        _early(13, "t >= TP2[h] + 1 - BM1 * (1 - z3"),
        ("eq. 14: a cycle left out", "z2[h, t] + z3[h, t] == 1", "z2[h, t] == 1"),
        _scaled(15, ">= first(h, t)", 1.01),
        _scaled(16, "<= first(h, t)", 0.99),
        _scaled(17, ">= after(TP1", 0.9),
        _scaled(18, "<= after(TP1", 0.99),
        _scaled(19, ">= after(TP2", 1.01),
        _scaled(20, "<= after(TP2", 0.99),
        ("eq. 21: the wrong sign", "<= tolerance)", "<= -tolerance)"),
        ("eq. 22: the wrong sign", ">= -tolerance)", ">= tolerance)"),
        ("eq. 23: the wrong way round", "Rug[h, 1] <= first", "Rug[h, 1] >= first"),
        (
            "eq. 24: the wrong way round",
            "Rug[h, problem.horizon.weeks] <= first",
            "Rug[h, problem.horizon.weeks] >= first",
        ),
        ("eq. 25: a week out", "sum(t * y[k]", "sum((t - 1) * y[k]"),
        ("eq. 26: both decokes counted", "sum(y1[h, t] for", "sum(y3[h, t] for"),
        ("eq. 27: both decokes counted", "sum(y2[h, t] for", "sum(y3[h, t] for"),
        ("eq. 28: the wrong binary", "y1[h, t] + y2[h, t] <= 1", "y1[h, t] + y3[h, t] <= 1"),
        ("eq. 30: the wrong way round", "y3[h, t] - y1[h, t] >= 0", "y3[h, t] - y1[h, t] <= 0"),
        ("eq. 31: the wrong way round", "y3[h, t] - y2[h, t] >= 0", "y3[h, t] - y2[h, t] <= 0"),
        ("eq. 32: a decoke left out", "y1[h, t] + y2[h, t] - y3", "y1[h, t] - y3"),
    ),
    *within(
        "model/paper/furnaces.py",
        "calendar",
        _scaled(33, ">= duty(1", 0.99),
        _scaled(34, "<= duty(1", 0.99),
        _scaled(35, ">= duty(2", 0.99),
        _scaled(36, "<= duty(2", 0.99),
        _scaled(37, ">= duty(3", 0.99),
        _scaled(38, "<= duty(3", 0.99),
        _scaled(40, "<= of(h)[1]", 0.99),
        _scaled(41, ">= of(h)[0]", 0.99),
        ("eq. 42: times 0.99", "== coil(h, t)", "== 0.99 * coil(h, t)"),
        _scaled(43, ">= f2(h, t)", 0.99),
        _scaled(44, "<= f2(h, t)", 1.01),
        ("eq. 45: the wrong sign", ">= 0 - BM5", ">= 0 + BM5"),
        ("eq. 46: the wrong switch", "<= 0 + BM5[j] * on[h, t]", "<= 0 + BM5[j] * (1 - on[h, t])"),
        ("eq. 49: ethane alone", "sum(ff[h, j, t] for j in js)", 'ff[h, "ethane", t]'),
        ("eq. 51: ethane alone", "sum(xf[j, t] for j in js)", 'xf["ethane", t]'),
        _scaled(52, "== sum(ff[h, j, t] for h", 1.01),
        _scaled(53, "== xf[j, t]", 1.01),
    ),
    *within("model/paper/build.py", "calendar", _scaled(59, "<= problem.products", 0.99)),
]
