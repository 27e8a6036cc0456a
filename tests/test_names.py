"""A name in the source means one thing."""

import re
from collections import Counter
from pathlib import Path

import gdp_furnaces


def test_no_two_classes_share_a_name():
    sources = (path.read_text(encoding="utf-8") for path in Path(gdp_furnaces.__file__).parent.rglob("*.py"))
    names = Counter(name for source in sources for name in re.findall(r"(?m)^class (\w+)", source))
    assert names["Problem"] == 1
    assert [name for name, count in names.items() if count > 1] == []
