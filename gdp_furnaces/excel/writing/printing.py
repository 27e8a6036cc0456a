"""How a finished sheet is divided into printed pages, so that no chart or table is cut in two."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

# The width and height, in pixels, that both A4 and Letter paper hold inside the margins.
_LANDSCAPE, _PORTRAIT = (960, 660), (700, 920)
_PRINT_SPARE = 0.94  # printers draw columns wider than the screen does
# To save a page, a sheet may be shrunk to this share of its size, at which its type has about 7 points.
_SMALLEST_SCALE = 0.6
_WIDEST_TABLE = 1450  # pixels; a main table that is wider prints on two pages across
_A4 = 9


class Printout:
    """The printed form of one sheet, which is one page wide unless its main table is too wide to read so."""

    def __init__(self, sheet: Any, width: int, portrait: bool) -> None:
        self._sheet = sheet
        self._width = width
        self._pages_across = 1
        paper_width, paper_height = _PORTRAIT if portrait else _LANDSCAPE
        # A sheet that is wider than the paper is scaled down, so more of its rows fit on a page.
        self.page_height = paper_height * max(1, width / paper_width)
        self._most_on_one_page = max(self.page_height, paper_height / _SMALLEST_SCALE)
        self._scale = min(100, max(10, int(_PRINT_SPARE * 100 * paper_width / width)))
        self.on_one_page = False
        self.repeats_header = False
        sheet.set_paper(_A4)
        if not portrait:
            sheet.set_landscape()
        sheet.set_margins(0.45, 0.45, 0.5, 0.65)

    def spread_if_too_wide(self, leading_columns: int) -> bool:
        """Print a very wide sheet on two pages across, each with its leading columns. Tell whether it is."""
        if self._width <= _WIDEST_TABLE or not leading_columns:
            return False
        paper_width, paper_height = _LANDSCAPE
        self._pages_across = 2
        self.page_height = paper_height * max(1, self._width / 2 / paper_width)
        self._most_on_one_page = max(self.page_height, paper_height / _SMALLEST_SCALE)
        self._sheet.set_landscape()
        self._sheet.repeat_columns(0, leading_columns - 1)
        return True

    def divide(self, heights: Sequence[int], block_starts: Sequence[int]) -> None:
        """Set the page breaks, given each row's height in pixels and the rows at which a block starts."""
        if self.on_one_page or sum(heights) <= self._most_on_one_page:
            self._sheet.fit_to_pages(self._pages_across, 1)
        elif self.repeats_header:  # one long table, which runs on under its header
            self._sheet.fit_to_pages(self._pages_across, 0)
        else:
            self._sheet.set_h_pagebreaks(self._breaks(heights, block_starts))
            # Excel ignores breaks on a sheet that is fitted to pages.
            self._sheet.set_print_scale(self._scale)

    def _breaks(self, heights: Sequence[int], block_starts: Sequence[int]) -> list[int]:
        """Return the first row of each new page. Only a block that is taller than a page is split."""
        breaks, used = [], 0
        for start, stop in pairwise([0, *block_starts, len(heights)]):
            too_tall = sum(heights[start:stop]) > self.page_height
            pieces = pairwise(range(start, stop + 1)) if too_tall else [(start, stop)]
            for first, end in pieces:
                height = sum(heights[first:end])
                if used and used + height > self.page_height:
                    breaks.append(first)
                    used = 0
                used += height
        return breaks
