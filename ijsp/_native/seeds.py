"""Seeds made from seeds, the same on every platform and NumPy version."""

from collections.abc import Iterator
from itertools import count


def derive(*parts: int | str) -> int:
    """A 63-bit seed that depends on all the parts and on their order."""
    from hashlib import blake2b  # loading OpenSSL would slow `import ijsp`

    return int.from_bytes(blake2b(ascii(parts).encode(), digest_size=8).digest(), "big") >> 1


def stream(*parts: int | str) -> Iterator[int]:
    """Endless seeds. Counting is enough, since each kernel hashes the seed that it gets."""
    return count(derive(*parts))
