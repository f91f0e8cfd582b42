from .columns import Columns as Columns
from .page import embedded as embedded
from .page import payload as payload
from .panels import NewRows as NewRows
from .panels import Panel as Panel
from .panels import panels_of as panels_of
from .view import View as View
