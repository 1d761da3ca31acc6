from ijsp._native.improving import Improver
from ijsp._native.neighbourhood import Neighbourhood

table: object
VERSION: int
ADDRESSES: dict[str, int]

class Handle:
    def __init__(self, improver: Improver, analyser: Neighbourhood) -> None: ...

def address_of(evaluator: object) -> int: ...
