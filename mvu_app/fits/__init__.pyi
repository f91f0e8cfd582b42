from .page import derived as derived
from .page import fit as fit
from .page import for_jobs as for_jobs
from .page import is_pending as is_pending
from .page import result as result
from .page import results as results
from .page import start as start
from .tasks import Fit as Fit
