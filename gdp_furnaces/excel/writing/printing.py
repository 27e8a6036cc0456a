"""How a finished sheet is divided into printed pages, so that no chart or table is cut in two."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

# The width and height, in pixels, that both A4 and Letter paper hold inside the margins.
_LANDSCAPE, _PORTRAIT = (960, 660), (700, 920)
_PRINT_SPARE = 0.94  # printers draw columns wider than the screen does
# A sheet of up to this many pages is shrunk onto one. More would save paper, and make the type too small.
# A narrow sheet starts at full size, and so can shrink further.
_MOST_SHRINKING, _MOST_FROM_FULL_SIZE = 1.6, 2.0
_A4 = 9


class Printout:
    """The printed form of one sheet, which is always one page wide."""

    def __init__(self, sheet: Any, width: int, portrait: bool) -> None:
        self._sheet = sheet
        paper_width, paper_height = _PORTRAIT if portrait else _LANDSCAPE
        # A sheet that is wider than the paper is scaled down, so more of its rows fit on a page.
        self.page_height = paper_height * max(1, width / paper_width)
        self._most_on_one_page = max(_MOST_SHRINKING * self.page_height, _MOST_FROM_FULL_SIZE * paper_height)
        self._scale = min(100, max(10, int(_PRINT_SPARE * 100 * paper_width / width)))
        self.on_one_page = False
        self.repeats_header = False
        sheet.set_paper(_A4)
        if not portrait:
            sheet.set_landscape()
        sheet.set_margins(0.45, 0.45, 0.5, 0.65)

    def fits_one_page(self, height: float) -> bool:
        """Tell whether rows of this total height are still readable when shrunk onto one page."""
        return height <= self._most_on_one_page

    def divide(self, heights: Sequence[int], block_starts: Sequence[int]) -> None:
        """Set the page breaks, given each row's height in pixels and the rows at which a block starts."""
        if self.on_one_page or self.fits_one_page(sum(heights)):
            self._sheet.fit_to_pages(1, 1)
        elif self.repeats_header:  # one long table, which runs on under its header
            self._sheet.fit_to_pages(1, 0)
        else:
            self._sheet.set_h_pagebreaks(self._breaks(heights, block_starts))
            self._sheet.set_print_scale(
                self._scale
            )  # Excel ignores breaks on a sheet that is fitted to pages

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
