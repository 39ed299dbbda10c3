from .catalog.catalog import Catalog as Catalog
from .catalog.library import get_catalog as get_catalog
from .catalog.routes import linear_system as linear_system
from .errors import CatalogBusyError as CatalogBusyError
from .errors import CatalogCorruptError as CatalogCorruptError
from .errors import CatalogError as CatalogError
from .errors import CatalogIncompleteError as CatalogIncompleteError
from .errors import CatalogTooNewError as CatalogTooNewError
from .errors import CatalogTooOldError as CatalogTooOldError
from .errors import DivisorError as DivisorError
from .errors import FamilyError as FamilyError
from .errors import InputError as InputError
from .errors import LimitError as LimitError
from .errors import MetricError as MetricError
from .errors import ParamsysError as ParamsysError
from .errors import SkeletonError as SkeletonError
from .errors import SolverError as SolverError
from .errors import UndecidedSignError as UndecidedSignError
from .graph.divisor import Divisor as Divisor
from .graph.divisor import Point as Point
from .graph.divisor import RelativePoint as RelativePoint
from .graph.metric_graph import MetricGraph as MetricGraph
from .graph.named import trivalent_skeletons as trivalent_skeletons
from .graph.skeleton import Skeleton as Skeleton
from .system.linear_system import LinearSystem as LinearSystem

__version__: str
