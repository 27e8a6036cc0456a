from .case.data import Case as Case, Column as Column, Component as Component, Correlations as Correlations
from .case.data import Event as Event, FittedRange as FittedRange, Furnace as Furnace, Override as Override
from .case.data import Feed as Feed, FeedWeek as FeedWeek, FeedYield as FeedYield, FurnaceFeed as FurnaceFeed
from .case.data import Plant as Plant, Product as Product, Reference as Reference, Settings as Settings
from .case.data import Week as Week, Yield as Yield
from .errors import InfeasibleError as InfeasibleError, InputError as InputError
from .errors import NoPlanError as NoPlanError, PlanningError as PlanningError
from .fitting.fit import fit as fit
from .jobs.build import build_model as build_model, result_from as result_from
from .jobs.compare import compare as compare
from .jobs.roll.job import roll as roll
from .jobs.solve import solve as solve
from .jobs.sweep import sweep as sweep
from .report import write_report as write_report
from .version import __version__ as __version__
from .workbook.reading.reader import read_case as read_case
