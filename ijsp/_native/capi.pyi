table: object
VERSION: int
ADDRESSES: dict[str, int]

def address_of(evaluator: object) -> int: ...
