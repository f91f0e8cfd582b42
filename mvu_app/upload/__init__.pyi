from .panel import row_numbers as row_numbers
from .panel import second_table as second_table
from .panel import upload_of as upload_of

OPENED_AT_START: str
